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
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/users"
)

// party is a user, an organisation, a key or an app, as a page names it.
type party struct {
	Kind            names.Kind
	ID, Name, Email string
	// Href is empty where the caller has no page of theirs to go to.
	Href   string
	Shared bool
	// Fate is deleted, revoked or removed for one that is gone.
	Fate string
}

// directory holds the parties that a page names, as far as its caller may read them.
type directory struct {
	names.Directory
	r *rest.Request
}

// lookUp takes ids of any kind.
func (a API) lookUp(r *rest.Request, ids ...string) (directory, error) {
	found, err := a.Queries.Names.LookUp(r.Context(), r.Caller, r.Tenant, ids)
	return directory{found, r}, err
}

// party names a user or an organisation. One that is gone leads to its timeline.
func (d directory) party(id string, shared bool) party {
	kind := names.User
	if shared {
		kind = names.Organisation
	}
	p := linked(d.r, d.Party(kind, id))
	if !d.Accounts[id].Exists() {
		p.Href = historyHref(d.r, folderOf(p.Shared), id, "timeline")
	}
	return p
}

func (d directory) actor(actor domain.Actor) party {
	switch {
	case actor.Kind == domain.ActorUser && d.r.Tenant == "": // An operator on their own account page.
		actor.Kind = domain.ActorOperator
	case actor.Kind == domain.ActorUser:
		return d.party(actor.ID, false)
	}
	return linked(d.r, d.Actor(actor))
}

func partyOf(r *rest.Request, a accounts.Account) party { return linked(r, names.OfAccount(a)) }

var fates = map[names.Kind]string{
	names.User: "deleted", names.ClientKey: "revoked", names.AccountKey: "revoked", names.App: "removed",
	names.Operator: "removed",
}

// linked leads a party to its page, or else to what it did.
func linked(r *rest.Request, named names.Party) party {
	p := party{Kind: named.Kind, ID: named.ID, Name: named.Label(), Email: named.Email}
	if p.Shared = named.Kind == names.Organisation; named.Gone {
		p.Fate = fates[named.Kind]
	}
	switch {
	case p.Kind == names.Operator && r.Tenant == "":
		p.Href = r.BasePath + operatorsPath + "/" + url.PathEscape(p.ID) + "/history"
	case p.Kind == names.User && named.Gone:
		p.Href = historyHref(r, "users", p.ID, "timeline")
	case p.Kind == names.User, p.Shared:
		p.Href = href(r, folderOf(p.Shared), p.ID)
	case p.Kind == names.App && !named.Gone && may(r, domain.ManageTenants):
		p.Href = href(r, "apps", p.ID)
	case p.ID == "" || !may(r, domain.ReadHistory):
	case p.Kind == names.App:
		p.Href = href(r, "events") + "?type=app.*"
	default:
		p.Href = href(r, "events") + "?actor=" + url.QueryEscape(p.ID)
	}
	return p
}

// historyHref is href for a page that only those who may read history can open. Others get none.
func historyHref(r *rest.Request, steps ...string) string {
	if !may(r, domain.ReadHistory) {
		return ""
	}
	return href(r, steps...)
}

func folderOf(shared bool) string {
	if shared {
		return "accounts"
	}
	return "users"
}

// userID takes what someone typed to name a user, an email or an id, and blames a field if no user has the email.
func (a API) userID(r *rest.Request, fieldName, typed string) (string, error) {
	if !strings.Contains(typed, "@") {
		return typed, nil
	}
	id, err := a.Queries.Users.UserIDByEmail(r.Context(), cmp.Or(r.Tenant, domain.OperatorsTenant), user.Email(typed))
	if err != nil || id != "" {
		return id, err
	}
	// An id from another system may hold an @ too.
	if d, err := a.lookUp(r, typed); err != nil || d.Accounts[typed].Exists() {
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
	found, exists := d.Accounts[id]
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
	known := names.Directory{Accounts: map[string]accounts.Account{found.ID: found}}
	s, h := directory{known, r}.subjectOf("accounts", found.ID)
	return found, s, h, err
}
