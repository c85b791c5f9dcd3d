package accounts

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) listAccess(r *rest.Request) (*rest.Response[[]views.Grant], error) {
	grants, err := a.Queries.Accounts.ListAccess(r.Context(), r.Caller, r.Tenant, actedFor(r))
	return rest.Respond(views.NewGrants(actedFor(r), grants)), err
}

func (a API) getGrant(r *rest.Request) (*rest.Response[views.Grant], error) {
	grants, err := a.Queries.Accounts.ListAccess(r.Context(), r.Caller, r.Tenant, actedFor(r))
	for _, g := range grants {
		if g.Grantee.ID == r.Var("granteeId") {
			return rest.Respond(views.NewGrant(actedFor(r), g)), nil
		}
	}
	return nil, cmp.Or(err, account.ErrNoGrant)
}

func (a API) grant(r *rest.Request, role domain.Role) (*rest.Response[views.Grant], error) {
	grantee := r.Var("granteeId")
	result, err := a.Commands.Accounts.GrantAccess(r.Context(), r.Command(), actedFor(r), grantee, role)
	return rest.Respond(views.NewGrant(result.ID, result.Account.GrantOf(grantee))).WithPosition(result.Receipt), err
}

func (a API) revoke(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	result, err := a.Commands.Accounts.RevokeAccess(r.Context(), r.Command(), actedFor(r), r.Var("granteeId"))
	return noContent(result.Receipt, err)
}

type membership struct {
	views.Grant
	Name   string         `json:"name,omitzero" doc:"The organisation's name. A person's account shows none."`
	Type   account.Type   `json:"type"`
	Status account.Status `json:"status"`
	Via    string         `json:"via,omitzero" doc:"The organisation through which the caller has the role."`
}

func (a API) listMemberships(r *rest.Request) (*rest.Response[[]membership], error) {
	found, err := a.Queries.Accounts.ListMemberships(r.Context(), r.Caller, r.Tenant, r.Me.ID)
	return rest.Respond(views.Each(found, func(m accounts.Membership) membership {
		grant := views.Grant{
			AccountID: m.Account,
			GranteeID: r.Me.ID,
			Role:      m.Role,
			GrantedAt: views.Time{Time: m.GrantedAt},
		}
		return membership{Grant: grant, Name: m.Name, Type: m.Type, Status: m.Status, Via: m.Via}
	})), err
}

func init() { schema.Define[membership]("AccountMembership") }
