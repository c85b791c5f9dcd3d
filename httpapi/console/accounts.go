package console

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

var (
	statuses = options(account.StatusActive, account.StatusBlocked, account.StatusInactive, account.StatusExpired)
	roles    = options(domain.RoleMember, domain.RoleAdmin, domain.RoleOwner)
)

type accountsPage struct {
	Filter          accounts.Filter
	Name            string
	Types, Statuses []string
	Rows            []accountRow
	Pager           pager
}

type accountRow struct {
	Party     party
	Standing  account.Standing
	CreatedAt time.Time
}

func (a API) listAccounts(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) accounts.Query {
		return accounts.Query{
			Tenant: r.Tenant, Filter: input.AccountFilter(q), Name: input.AccountName(q),
			Limit: pageLength, Cursor: input.Cursor(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	query.Type = cmp.Or(query.Type, account.TypeOrganization)
	v := accountsPage{Filter: query.Filter, Name: query.Name, Statuses: statuses}
	if v.Types, err = a.accountTypes(r, func(bool) bool { return true }); err != nil {
		return rest.Reply{}, err
	}
	found, err := a.Queries.Accounts.List(r.Context(), r.Caller, query, func(listed accounts.Account) (json.RawMessage, error) {
		return json.Marshal(accountRow{
			Party:     partyOf(r, listed),
			Standing:  listed.Standing.InEffect(),
			CreatedAt: listed.CreatedAt,
		})
	})
	v.Rows, err = decodePage[accountRow](found, err)
	v.Types, v.Pager = append(v.Types, string(account.TypeAnonymous)), newPager(r, found.Next)
	return render(r, "accounts", top("Organisations"), v), err
}

// accountTypes returns those of the tenant's types that fit, by whether their accounts sign in.
func (a API) accountTypes(r *rest.Request, fits func(signsIn bool) bool) (types []string, _ error) {
	configured, err := a.Queries.Tenants.Settings(r.Context(), r.Tenant)
	for _, d := range configured.AccountTypes.WithBuiltIn() {
		if fits(d.SignsIn) {
			types = append(types, string(d.Name))
		}
	}
	return types, err
}

type accountPage struct {
	Subject     subject
	Account     accounts.Account
	Grants      []grantRow
	Invitations []views.Invitation
}

type grantRow struct {
	Party     party
	Status    account.Status
	Role      domain.Role
	GrantedAt time.Time
}

func (a API) showAccount(r *rest.Request) (rest.Reply, error) {
	found, s, h, err := a.existingAccount(r)
	if err != nil {
		return rest.Reply{}, err
	}
	v := accountPage{Subject: s, Account: found}
	if v.Grants, err = a.grants(r); err == nil && s.Shared {
		v.Invitations, err = a.Queries.Accounts.ListInvitations(r.Context(), r.Caller, r.Tenant, s.ID)
	}
	return render(r, "account", h, v), err
}

func (a API) grants(r *rest.Request) ([]grantRow, error) {
	grants, err := a.Queries.Accounts.ListAccess(r.Context(), r.Caller, r.Tenant, r.Var("accountId"))
	if err != nil {
		return nil, err
	}
	d, err := a.lookUp(r, views.Each(grants, func(g account.Grant) string { return g.Grantee.ID })...)
	return views.Each(grants, func(g account.Grant) grantRow {
		return grantRow{
			Party: d.party(g.Grantee.ID, g.Grantee.Shared), Status: d.Accounts[g.Grantee.ID].Standing.InEffect().Status,
			Role: g.Role, GrantedAt: g.GrantedAt,
		}
	}), err
}

func (a API) openAccount(r *rest.Request) (dialog, error) {
	types, err := a.accountTypes(r, func(signsIn bool) bool { return !signsIn })
	list := href(r, "accounts")
	return dialog{
		head: top("Organisations").below(list, "New organisation"), Button: "Create organisation", Back: list,
		Sections: fields(
			field{Name: "name", Label: "Name", Required: true},
			field{Name: "type", Label: "Type", Kind: asChoice, Options: types, Required: true},
			field{Name: "ownerId", Label: "First owner", Hint: "The email or id of a user.", Required: true, Wide: true},
		),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.ReadNewAccount)
			if err == nil {
				n.Owner, err = a.userID(r, "ownerId", n.Owner)
			}
			if err != nil {
				return rest.Reply{}, err
			}
			opened, err := a.Commands.Accounts.Open(r.Context(), r.Command(), n.Owner, n.Type, n.Details)
			return done(href(r, "accounts", opened.ID), "account-opened", err)
		},
	}, err
}

func (a API) editStanding(r *rest.Request) (dialog, error) {
	found, s, h, err := a.existingAccount(r)
	if err != nil {
		return dialog{}, err
	}
	types, err := a.accountTypes(r, func(signsIn bool) bool { return signsIn != s.Shared })
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(s.Standing)
	at := href(r, "accounts", found.ID)
	return dialog{
		head: h.below(at, "Edit standing"), Button: "Save changes", Back: at, stored: stored,
		Sections: fields(
			field{
				Name:     "status",
				Label:    "Status",
				Kind:     asChoice,
				Options:  statuses,
				Required: true,
				Hint:     "Only an active account can sign in or be acted for.",
			},
			field{Name: "type", Label: "Type", Kind: asChoice, Options: types, Required: true},
			field{
				Name:  "flags",
				Label: "Flags",
				Kind:  asLines,
				Hint:  "Your own notes, one word to a line. The account's people do not see them.",
			},
			field{Name: "verified", Label: "Verified", Kind: asSwitch, Hint: "You have checked who this is."},
		),
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, input.Standing)
			if err == nil {
				_, err = a.Commands.Accounts.SetStanding(r.Context(), r.Command(), found.ID, patch)
			}
			return done(at, "saved", err)
		},
	}, err
}
