package admin

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

type key struct {
	KeyID string       `json:"keyId"`
	Scope domain.Scope `json:"scope"`
	Label string       `json:"label,omitzero"`
}

type issuedKey struct {
	key
	ClientSecret string `json:"clientSecret" minLength:"32"`
}

type listedKey struct {
	key
	CreatedAt views.Time `json:"createdAt"`
}

func (a API) issueKey(r *rest.Request, n input.NewKey) (*rest.Response[issuedKey], error) {
	issued, err := a.Commands.Tenants.IssueKey(r.Context(), r.Command(), n.Scope, n.Label)
	k := issuedKey{key{KeyID: issued.ID, Scope: n.Scope, Label: n.Label}, issued.Secret}
	return rest.Respond(k).WithPosition(issued.Receipt), err
}

type keyList struct {
	Keys []listedKey `json:"keys"`
}

func (a API) listKeys(r *rest.Request) (*rest.Response[keyList], error) {
	found, err := a.Queries.Tenants.ListKeys(r.Context(), r.Caller, r.Tenant)
	keys := make([]listedKey, len(found))
	for i, k := range found {
		keys[i] = listedKey{key{KeyID: k.ID, Scope: k.Scope, Label: k.Label}, views.Time{Time: k.CreatedAt}}
	}
	return rest.Respond(keyList{keys}), err
}

func (a API) revokeKey(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	receipt, err := a.Commands.Tenants.RevokeKey(r.Context(), r.Command(), r.Var("keyId"))
	return rest.Empty().WithPosition(receipt), err
}
