package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) listAccess(r *rest.Request) (rest.Reply, error) {
	grants, err := a.Queries.Accounts.ListAccess(r.Context(), r.Caller, r.Tenant, r.Var("accountId"))
	return accessList(r, grants), err
}

func accessList(r *rest.Request, grants []account.Grant) rest.Reply {
	return rest.JSON(http.StatusOK, struct {
		Access []views.Grant `json:"access"`
	}{views.NewGrants(r.Var("accountId"), grants)})
}

func (a API) grantAccess(r *rest.Request) (rest.Reply, error) {
	role, err := input.ReadRole(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	grantee := r.Var("granteeId")
	result, err := a.Commands.Accounts.GrantAccess(r.Context(), r.Command(), r.Var("accountId"), grantee, role)
	return rest.JSON(http.StatusCreated, views.NewGrant(result.ID, result.Account.GrantOf(grantee))).Wrote(result.Receipt), err
}

func (a API) revokeAccess(r *rest.Request) (rest.Reply, error) {
	result, err := a.Commands.Accounts.RevokeAccess(r.Context(), r.Command(), r.Var("accountId"), r.Var("granteeId"))
	return rest.JSON(http.StatusOK, success{true}).Wrote(result.Receipt), err
}
