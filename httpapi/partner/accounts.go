package partner

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) accountRoutes() []rest.Route {
	const oneAccount = client + "/accounts/{accountId}"
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "listAccounts", Method: http.MethodGet, Path: client + "/accounts",
			Summary: "List accounts, by id",
			Auth:    read,
			Records: rest.RecordsUsersListed,
			Handler: rest.HandleWith(rest.Query(readAccountQuery), a.listAccounts),
			Returns: "A page of accounts.",
		},
		{
			ID: "openAccount", Method: http.MethodPost, Path: client + "/accounts",
			Summary: "Open a shared account for a user",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.ReadNewAccount), a.openAccount),
			Status:  http.StatusCreated,
			Returns: "The new account.",
			DataKey: rest.NewUserKey,
		},
		{
			ID: "closeAccount", Method: http.MethodDelete, Path: oneAccount,
			Summary:     "Close an organisation and erase its data",
			Description: "This cannot be undone. A person's account gets 409; delete the user instead.",
			Auth:        write,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.closeAccount),
			Returns:     "Its grants, keys and invitations have ended, and its data is erased.",
			NoBody:      true,
		},
		{
			ID: "listUsersOrganisations", Method: http.MethodGet, Path: oneUser + "/organizations",
			Summary: "List the organisations that a user has a role on",
			Auth:    a.requireOrSelf(domain.ReadUsers),
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.listOrganisations),
			Returns: "By id.",
		},
		{
			ID: "getWholeAccount", Method: http.MethodGet, Path: oneAccount,
			Summary: "Get an account, with its names, identifications and locations",
			Auth:    read,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getAccount),
			Returns: "The account.",
		},
		{
			ID: "setStanding", Method: http.MethodPatch, Path: oneAccount,
			Summary: "Set an account's type, status, verification or flags",
			Auth:    write,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWith(rest.Body(input.Standing), a.setStanding),
			Returns: "The account.",
			DataKey: holderInPath,
		},
		{
			ID: "listAccessAsPartner", Method: http.MethodGet, Path: oneAccount + "/access",
			Summary:   "List who has access to an account, or had",
			Auth:      a.orPast(read),
			Records:   rest.RecordsUsersListed,
			Handler:   rest.HandleWith(rest.Query(readMoment), a.listAccess),
			Returns:   "The holder, then the oldest grant first.",
			Responses: map[int]string{410: pastErased},
		},
		{
			ID: "grantAccessAsPartner", Method: http.MethodPost, Path: oneAccount + "/access/{granteeId}",
			Summary: "Give a role on an account, as to recover it",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(input.ReadRole), a.grantAccess),
			Status:  http.StatusCreated,
			Returns: "The grant.",
		},
		{
			ID: "revokeAccessAsPartner", Method: http.MethodDelete, Path: oneAccount + "/access/{granteeId}",
			Summary: "End a grant",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.revokeAccess),
			Returns: "There is no such grant now.",
			NoBody:  true,
		},
		{
			ID: "reviewName", Method: http.MethodPatch, Path: oneAccount + "/names/{nameId}",
			Summary: "Record whether a name is verified",
			Auth:    write,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWith(rest.Body(readNameReview), a.reviewName),
			Returns: "The name.",
			DataKey: holderInPath,
		},
		{
			ID: "reviewIdentification", Method: http.MethodPatch,
			Path:    oneAccount + "/identifications/{identificationId}",
			Summary: "Record the review of an identification",
			Auth:    write,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWith(rest.Body(readIdentificationReview), a.reviewIdentification),
			Returns: "The identification.",
			DataKey: holderInPath,
		},
	}
}

func holderInPath(r *rest.Request) string { return r.UserKey(r.Var("accountId")) }

type listedAccount struct {
	views.Account
	Flags []string `json:"flags"`
}

func newListedAccount(a accounts.Account) listedAccount {
	return listedAccount{Account: a.Document(), Flags: views.OrEmpty(a.Standing.Flags)}
}

type accountPage struct {
	Accounts []listedAccount `json:"accounts"`
	rest.Paging
}

func (a API) listAccounts(r *rest.Request, query accounts.Query) (*rest.Response[accountPage], error) {
	query.Tenant = r.Tenant
	if err := a.checkAccountType(r, query.Type); err != nil {
		return nil, err
	}
	page, err := a.Queries.Accounts.List(r.Context(), r.Caller, query, marshalListedAccount)
	return rest.List[accountPage](page), err
}

func readAccountQuery(q *input.Query) accounts.Query {
	return accounts.Query{
		Limit: input.Limit(q), Cursor: input.Cursor(q),
		Filter: input.AccountFilter(q), Name: input.AccountName(q),
	}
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

func (a API) getAccount(r *rest.Request) (*rest.Response[accountReply], error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, r.Var("accountId"), domain.RoleOwner)
	return rest.Respond(newAccountReply(found)), err
}

type wholeAccount struct {
	listedAccount
	Names           []views.Name           `json:"names"`
	Identifications []views.Identification `json:"identifications"`
	Locations       []views.Location       `json:"locations"`
}

type accountReply struct {
	Account wholeAccount `json:"account"`
}

func newAccountReply(a accounts.Account) accountReply {
	return accountReply{wholeAccount{
		listedAccount:   newListedAccount(a),
		Names:           views.Each(a.Names, views.NewName),
		Identifications: views.Each(a.Identifications, views.NewIdentification),
		Locations:       views.Each(a.Locations, views.NewLocation),
	}}
}

func (a API) openAccount(r *rest.Request, n input.NewAccount) (*rest.Response[accountReply], error) {
	opened, err := a.Commands.Accounts.Open(r.Context(), r.Command(), n.Owner, n.Type, n.Details)
	reply := newAccountReply(accounts.Account{ID: opened.ID, Account: opened.Account})
	return rest.Respond(reply).WithPosition(opened.Receipt), err
}

func (a API) setStanding(r *rest.Request, patch account.StandingPatch) (*rest.Response[accountReply], error) {
	result, err := a.Commands.Accounts.SetStanding(r.Context(), r.Command(), r.Var("accountId"), patch)
	if err != nil {
		return nil, err
	}
	reply, err := a.getAccount(r)
	return reply.WithPosition(result.Receipt), err
}

func init() {
	schema.Define[listedAccount]("ListedAccount")
	schema.Define[accountReply]("AccountReply")
}
