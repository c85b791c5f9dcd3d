package accounts

import (
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

type key struct {
	ID        string     `json:"id"`
	Label     string     `json:"label,omitzero"`
	CreatedBy string     `json:"createdBy"`
	CreatedAt views.Time `json:"createdAt"`
	Secret    string     `json:"key,omitzero" doc:"Shown only when the key is made."`
}

func (a API) listKeys(r *rest.Request) (*rest.Response[[]key], error) {
	keys, err := a.Queries.Accounts.ListKeys(r.Context(), r.Caller, r.Tenant, actedFor(r))
	return rest.Respond(views.Each(keys, func(k accounts.Key) key {
		return key{ID: k.ID, Label: k.Label, CreatedBy: k.Creator, CreatedAt: views.Time{Time: k.CreatedAt}}
	})), err
}

func (a API) issueKey(r *rest.Request, label string) (*rest.Response[key], error) {
	issued, err := a.Commands.Accounts.IssueKey(r.Context(), r.Command(), actedFor(r), label, r.Me.Revision)
	return rest.Respond(key{
		ID: issued.ID, Label: label, CreatedBy: r.Me.ID, CreatedAt: views.Time{Time: issued.Time}, Secret: issued.Secret,
	}).WithPosition(issued.Receipt), err
}

func readKeyLabel(f *input.Fields) string { return line(f, "label").Value() }

func (a API) revokeKey(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return noContent(a.Commands.Accounts.RevokeKey(r.Context(), r.Command(), actedFor(r), r.Var("accountKeyId")))
}

func init() { schema.Define[key]("AccountKey") }
