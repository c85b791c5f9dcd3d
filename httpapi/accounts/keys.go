package accounts

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

type key struct {
	ID        string     `json:"id"`
	Label     string     `json:"label,omitzero"`
	CreatedBy string     `json:"createdBy"`
	CreatedAt views.Time `json:"createdAt"`
	// Secret is shown once, when the key is made.
	Secret string `json:"key,omitzero"`
}

func (a API) listKeys(r *rest.Request) (rest.Reply, error) {
	keys, err := a.Queries.Accounts.ListKeys(r.Context(), r.Caller, r.Tenant, actedFor(r))
	return rest.JSON(http.StatusOK, views.Each(keys, func(k accounts.Key) key {
		return key{ID: k.ID, Label: k.Label, CreatedBy: k.Creator, CreatedAt: views.Time{Time: k.CreatedAt}}
	})), err
}

func (a API) issueKey(r *rest.Request) (rest.Reply, error) {
	label, err := input.ReadOptional(r.Content, func(f *input.Fields) string { return input.Text(f, "label", account.ParseLine).Value() })
	if err != nil {
		return rest.Reply{}, err
	}
	issued, err := a.Commands.Accounts.IssueKey(r.Context(), r.Command(), actedFor(r), label, r.Me.Revision)
	return rest.JSON(http.StatusCreated, key{
		ID: issued.ID, Label: label, CreatedBy: r.Me.ID, CreatedAt: views.Time{Time: issued.Time}, Secret: issued.Secret,
	}).Wrote(issued.Receipt), err
}

func (a API) revokeKey(r *rest.Request) (rest.Reply, error) {
	return noContent(a.Commands.Accounts.RevokeKey(r.Context(), r.Command(), actedFor(r), r.Var("accountKeyId")))
}
