package console

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/users"
)

// party is a user, an account or a key, as a page names it.
type party struct {
	ID, Name, Email string
	// Href is empty where the caller has no page of theirs to go to.
	Href   string
	Shared bool
}

// directory holds the accounts that a page names, as far as its caller may read them.
type directory struct {
	r         *rest.Request
	accounts  map[string]accounts.Account
	keyLabels map[string]string
}

func (a API) lookUp(r *rest.Request, ids ...string) (d directory, err error) {
	if d.r = r; may(r, domain.ReadUsers) {
		d.accounts, err = a.Queries.Accounts.ByID(r.Context(), r.Caller, r.Tenant, ids)
	}
	return d, err
}

// lookUpWithKeys is lookUp for a page that names actors. Only the admin may read the labels of keys.
func (a API) lookUpWithKeys(r *rest.Request, ids ...string) (directory, error) {
	d, err := a.lookUp(r, ids...)
	if err != nil || !may(r, domain.ManageTenants) {
		return d, err
	}
	keys, err := a.Queries.Tenants.ListKeys(r.Context(), r.Caller, r.Tenant)
	d.keyLabels = map[string]string{}
	for _, key := range keys {
		d.keyLabels[key.ID] = key.Label
	}
	return d, err
}

// party falls back on the id, and on the timeline, for an account that is gone or that the caller may not read.
func (d directory) party(id string, shared bool) party {
	if found, ok := d.accounts[id]; ok {
		return partyOf(d.r, found)
	}
	p := party{ID: id, Name: "User " + short(id), Shared: shared}
	if shared {
		p.Name = "Account " + short(id)
	}
	if may(d.r, domain.ReadHistory) {
		p.Href = href(d.r, folderOf(shared), id, "timeline")
	}
	return p
}

func partyOf(r *rest.Request, a accounts.Account) party {
	unnamed := words(a.Standing.InEffect().Type) + " " + short(a.ID)
	return party{
		ID: a.ID, Name: cmp.Or(a.Details.Name, string(a.Email), unnamed), Email: string(a.Email),
		Href: href(r, folderOf(a.Opened), a.ID), Shared: a.Opened,
	}
}

func folderOf(shared bool) string {
	if shared {
		return "accounts"
	}
	return "users"
}

func (d directory) actor(actor domain.Actor) party {
	switch actor.Kind {
	case domain.ActorUser:
		return d.party(actor.ID, false)
	case domain.ActorAdmin:
		return party{Name: "Admin key"}
	case domain.ActorSystem:
		return party{Name: "Rollbook"}
	case domain.ActorClient:
		if label := d.keyLabels[actor.ID]; label != "" {
			return party{ID: actor.ID, Name: "Client key “" + label + "”"}
		}
		return party{ID: actor.ID, Name: "Client key " + short(actor.ID)}
	default:
		return party{ID: actor.ID, Name: words(actor.Kind) + " " + short(actor.ID)}
	}
}

// userID takes what someone typed to name a user, an email or an id, and blames a field if no user has the email.
func (a API) userID(r *rest.Request, fieldName, typed string) (string, error) {
	if !strings.Contains(typed, "@") {
		return typed, nil
	}
	id, err := a.Queries.Users.UserIDByEmail(r.Context(), r.Tenant, user.Email(typed))
	if err != nil || id != "" {
		return id, err
	}
	// An id from another system may hold an @ too.
	if d, err := a.lookUp(r, typed); err != nil || d.accounts[typed].Exists() {
		return typed, err
	}
	return "", domain.Invalid(fieldName, "is no user's email")
}

// subject heads the pages of one user or account.
type subject struct {
	party
	// Standing is zero for one who is gone, or whom the caller may not read.
	Standing account.Standing
	Tabs     []link
}

// subjectOf returns the heading of a page in the folder "users" or "accounts". A person has a page in both.
func (d directory) subjectOf(folder, id string) (subject, head) {
	s := subject{party: d.party(id, folder == "accounts")}
	found, exists := d.accounts[id]
	tab := func(label string, steps ...string) {
		to := href(d.r, steps...)
		path, _ := url.PathUnescape(strings.TrimPrefix(to, d.r.BasePath)) // It was escaped just now.
		s.Tabs = append(s.Tabs, link{Label: label, Href: to, Current: path == d.r.URL.Path})
	}
	if exists && s.Shared {
		tab("Access", "accounts", id)
	} else if exists {
		tab("Profile", "users", id)
		if may(d.r, domain.ReadHistory) {
			tab("Sessions", "users", id, "sessions")
		}
		tab("Access", "accounts", id)
	}
	if exists {
		s.Standing = found.Standing.InEffect()
	}
	if may(d.r, domain.ReadHistory) {
		tab("Timeline", folderOf(s.Shared), id, "timeline")
	}
	switch {
	case !may(d.r, domain.ReadUsers):
		return s, top("Events").below(href(d.r, "events"), s.Name)
	case s.Shared:
		return s, top("Organisations").below(href(d.r, "accounts"), s.Name)
	}
	return s, top("Users").below(href(d.r, "users"), s.Name)
}

// existingUser is subjectOf for the user in the path, who must exist.
func (a API) existingUser(r *rest.Request) (users.Person, subject, head, error) {
	p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	if err != nil {
		return p, subject{}, head{}, err
	}
	d, err := a.lookUp(r, p.ID)
	s, h := d.subjectOf("users", p.ID)
	return p, s, h, err
}

// existingAccount is subjectOf for the account in the path, which must exist.
func (a API) existingAccount(r *rest.Request) (accounts.Account, subject, head, error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, r.Var("accountId"), domain.RoleOwner)
	s, h := directory{r: r, accounts: map[string]accounts.Account{found.ID: found}}.subjectOf("accounts", found.ID)
	return found, s, h, err
}
