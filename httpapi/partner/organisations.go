package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

type usersOrganisation struct {
	ID        string         `json:"id"`
	Name      string         `json:"name" doc:"Empty if it has none."`
	Type      account.Type   `json:"type"`
	Status    account.Status `json:"status"`
	Role      domain.Role    `json:"role"`
	Via       string         `json:"via,omitzero" doc:"The organisation through which the user has the role."`
	GrantedAt views.Time     `json:"grantedAt"`
}

type organisationList struct {
	Organisations []usersOrganisation `json:"organizations"`
}

func (a API) listOrganisations(r *rest.Request) (*rest.Response[organisationList], error) {
	found, err := a.Queries.Accounts.ListOrganisations(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	return rest.Respond(organisationList{views.Each(found, func(m accounts.Membership) usersOrganisation {
		return usersOrganisation{
			ID: m.Account, Name: m.Name, Type: m.Type, Status: m.Status,
			Role: m.Role, Via: m.Via, GrantedAt: views.Time{Time: m.GrantedAt},
		}
	})}), err
}

func (a API) closeAccount(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Accounts.Close(r.Context(), r.Command(), r.Var("accountId")))
}
