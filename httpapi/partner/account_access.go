package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

type accessList struct {
	Access []views.Grant `json:"access"`
}

func (a API) listAccess(r *rest.Request, at *history.Moment) (*rest.Response[accessList], error) {
	id := r.Var("accountId")
	if at != nil {
		grants, err := a.Queries.History.AccessAt(r.Context(), r.Caller, r.Tenant, id, *at)
		return rest.Respond(accessList{views.NewGrants(id, grants)}), err
	}
	grants, err := a.Queries.Accounts.ListAccess(r.Context(), r.Caller, r.Tenant, id)
	return rest.Respond(accessList{views.NewGrants(id, grants)}), err
}

func (a API) grantAccess(r *rest.Request, role domain.Role) (*rest.Response[views.Grant], error) {
	grantee := r.Var("granteeId")
	result, err := a.Commands.Accounts.GrantAccess(r.Context(), r.Command(), r.Var("accountId"), grantee, role)
	return rest.Respond(views.NewGrant(result.ID, result.Account.GrantOf(grantee))).WithPosition(result.Receipt), err
}

func (a API) revokeAccess(r *rest.Request) (*rest.Response[rest.Success], error) {
	result, err := a.Commands.Accounts.RevokeAccess(r.Context(), r.Command(), r.Var("accountId"), r.Var("granteeId"))
	return rest.Respond(rest.Succeeded).WithPosition(result.Receipt), err
}
