package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

type key struct {
	KeyID        string       `json:"keyId"`
	Scope        domain.Scope `json:"scope"`
	Label        string       `json:"label,omitzero"`
	CreatedAt    views.Time   `json:"createdAt,omitzero"`
	ClientSecret string       `json:"clientSecret,omitzero"`
}

func (a API) issueKey(r *rest.Request) (rest.Reply, error) {
	n, err := input.Read(r.Content, input.ReadNewKey)
	if err != nil {
		return rest.Reply{}, err
	}
	issued, err := a.Commands.Tenants.IssueKey(r.Context(), r.Command(), n.Scope, n.Label)
	k := key{KeyID: issued.ID, Scope: n.Scope, Label: n.Label, ClientSecret: issued.Secret}
	return rest.JSON(http.StatusCreated, k).Wrote(issued.Receipt), err
}

func (a API) listKeys(r *rest.Request) (rest.Reply, error) {
	found, err := a.Queries.Tenants.ListKeys(r.Context(), r.Caller, r.Tenant)
	keys := make([]key, len(found))
	for i, k := range found {
		keys[i] = key{KeyID: k.ID, Scope: k.Scope, Label: k.Label, CreatedAt: views.Time{Time: k.CreatedAt}}
	}
	return rest.JSON(http.StatusOK, struct {
		Keys []key `json:"keys"`
	}{keys}), err
}

func (a API) revokeKey(r *rest.Request) (rest.Reply, error) {
	receipt, err := a.Commands.Tenants.RevokeKey(r.Context(), r.Command(), r.Var("keyId"))
	return rest.Reply{Status: http.StatusNoContent}.Wrote(receipt), err
}
