package partner

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) accountRoutes() []rest.Route {
	const (
		accounts = "/api/client/{clientId}/accounts"
		one      = accounts + "/{accountId}"
		oneGrant = one + "/access/{granteeId}"
	)
	read, write := a.admit(domain.ReadUsers), a.admit(domain.WriteUsers)
	return []rest.Route{
		{Method: http.MethodGet, Path: accounts, Admit: read, Handle: a.listAccounts, Query: paged("type", "status", "flag")},
		{Method: http.MethodPost, Path: accounts, Admit: write, Handle: a.openAccount},
		{Method: http.MethodGet, Path: one, Admit: read, Handle: a.getAccount},
		{Method: http.MethodPatch, Path: one, Admit: write, Handle: a.setStanding, Owner: holderInPath},
		a.nowOrThen(rest.Route{Method: http.MethodGet, Path: one + "/access", Admit: read, Handle: a.listAccess}, a.accessThen),
		{Method: http.MethodPost, Path: oneGrant, Admit: write, Handle: a.grantAccess},
		{Method: http.MethodDelete, Path: oneGrant, Admit: write, Handle: a.revokeAccess, NoBody: true},
		{Method: http.MethodPatch, Path: one + "/names/{nameId}", Admit: write, Handle: a.reviewName, Owner: holderInPath},
		{Method: http.MethodPatch, Path: one + "/identifications/{identificationId}", Admit: write, Handle: a.reviewIdentification, Owner: holderInPath},
	}
}

func holderInPath(r *rest.Request) string { return keyOfUser(r.Tenant, r.Var("accountId")) }

type listedAccount struct {
	views.Account
	Flags []string `json:"flags"`
}

func newListedAccount(a accounts.Account) listedAccount {
	return listedAccount{Account: a.Document(), Flags: views.OrEmpty(a.Standing.Flags)}
}

func (a API) listAccounts(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) accounts.Query {
		return accounts.Query{
			Tenant: r.Tenant, Limit: input.Limit(q), Cursor: input.Cursor(q),
			Filter: input.AccountFilter(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	if err := a.checkAccountType(r, query.Type); err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Accounts.List(r.Context(), r.Caller, query, marshalListedAccount)
	return rest.List("accounts", page, nil), err
}

func marshalListedAccount(a accounts.Account) (json.RawMessage, error) {
	return compactjson.Marshal(newListedAccount(a))
}

// checkAccountType refuses a filter by a type that is not defined, unless an account has kept it from when it was.
func (a API) checkAccountType(r *rest.Request, wanted account.Type) error {
	if wanted == "" {
		return nil
	}
	known, err := a.Queries.Accounts.Types(r.Context(), r.Caller, r.Tenant)
	if err != nil || slices.Contains(known, string(wanted)) {
		return err
	}
	probe := accounts.Query{Tenant: r.Tenant, Limit: 1}
	probe.Type = wanted
	page, err := a.Queries.Accounts.List(r.Context(), r.Caller, probe, marshalListedAccount)
	if err != nil {
		return err
	}
	for _, err := range page.Documents {
		return err
	}
	return domain.Invalid("type", "is not a known type of account; the nearest is "+input.Nearest(string(wanted), known))
}

func (a API) getAccount(r *rest.Request) (rest.Reply, error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, r.Var("accountId"), domain.RoleOwner)
	return wholeAccount(http.StatusOK, found), err
}

func wholeAccount(status int, a accounts.Account) rest.Reply {
	type whole struct {
		listedAccount
		Names           []views.Name           `json:"names"`
		Identifications []views.Identification `json:"identifications"`
		Locations       []views.Location       `json:"locations"`
	}
	return rest.JSON(status, struct {
		Account whole `json:"account"`
	}{whole{
		newListedAccount(a),
		views.Each(a.Names, views.NewName), views.Each(a.Identifications, views.NewIdentification), views.Each(a.Locations, views.NewLocation),
	}})
}

func (a API) openAccount(r *rest.Request) (rest.Reply, error) {
	n, err := input.Read(r.Content, input.ReadNewAccount)
	if err != nil {
		return rest.Reply{}, err
	}
	opened, err := a.Commands.Accounts.Open(r.Context(), r.Command(), n.Owner, n.Type, n.Details)
	return wholeAccount(http.StatusCreated, accounts.Account{ID: opened.ID, Account: opened.Account}).Wrote(opened.Receipt), err
}

func (a API) setStanding(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, input.Standing)
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.Accounts.SetStanding(r.Context(), r.Command(), r.Var("accountId"), patch)
	if err != nil {
		return rest.Reply{}, err
	}
	reply, err := a.getAccount(r)
	return reply.Wrote(result.Receipt), err
}
