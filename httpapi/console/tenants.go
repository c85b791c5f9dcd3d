package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/tenantsettings"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/views"
)

const keySecretText = "Programs trade it for a token at /api/client/token. It also signs in to this console."

func (a API) listTenants(r *rest.Request) (rest.Reply, error) {
	tenants, err := a.Queries.Tenants.List(r.Context(), r.Caller)
	return render(r, "tenants", top("Tenants"), views.Each(tenants, tenantsettings.Show)), err
}

func (a API) createTenant(r *rest.Request) (dialog, error) {
	list := r.BasePath + tenantsPath
	return dialog{
		head: top("Tenants").below(list, "New tenant"), Button: "Create tenant", Back: list,
		Intro: "A tenant has its own users, keys and settings, and starts with one key that may write.",
		Sections: fields(field{
			Name:     "clientId",
			Label:    "Client ID",
			Required: true,
			Wide:     true,
			Hint:     "It is part of the API's paths, and cannot be changed.",
		}),
		save: func(body []byte) (rest.Reply, error) {
			id, err := input.Read(body, input.Only("clientId", tenant.ParseID))
			if err != nil {
				return rest.Reply{}, err
			}
			request := r.Command()
			request.Tenant = id
			key, err := a.Commands.Tenants.Create(r.Context(), request)
			if err != nil {
				return rest.Reply{}, err
			}
			r.Tenant = id // From here on, the menu leads to the new tenant.
			shown := secretPage{Label: "Client secret of " + id, Secret: key.Secret, Text: keySecretText, Next: href(r)}
			return render(r, "secret", top("Tenants").below(list, "The tenant is created"), shown), nil
		},
	}, nil
}

type keysPage struct {
	Keys    []tenants.Key
	SCIMURL string
}

func (a API) listKeys(r *rest.Request) (rest.Reply, error) {
	keys, err := a.Queries.Tenants.ListKeys(r.Context(), r.Caller, r.Tenant)
	return render(r, "keys", top("Keys"), keysPage{keys, a.SCIMURL + r.Tenant}), err
}

func (a API) issueKey(r *rest.Request) (dialog, error) {
	list := href(r, "keys")
	return dialog{
		head: top("Keys").below(list, "New key"), Button: "Create key", Back: list,
		Sections: fields(
			field{Name: "label", Label: "Label", Hint: "Who or what will use it."},
			field{
				Name:     "scope",
				Label:    "Scope",
				Kind:     asChoice,
				Options:  options(domain.ScopeRead, domain.ScopeAudit, domain.ScopeWrite),
				Required: true,
				Hint:     "Read sees users. Audit sees history. Write does both, and makes changes.",
			},
		),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.ReadNewKey)
			if err != nil {
				return rest.Reply{}, err
			}
			key, err := a.Commands.Tenants.IssueKey(r.Context(), r.Command(), n.Scope, n.Label)
			shown := secretPage{Label: "Client secret of " + r.Tenant, Secret: key.Secret, Text: keySecretText, Next: list}
			return render(r, "secret", top("Keys").below(list, "The key is created"), shown), err
		},
	}, nil
}

func (a API) revokeKey(r *rest.Request) (dialog, error) {
	keys, err := a.Queries.Tenants.ListKeys(r.Context(), r.Caller, r.Tenant)
	i := slices.IndexFunc(keys, func(k tenants.Key) bool { return k.ID == r.Var("keyId") })
	if i < 0 {
		return dialog{}, cmp.Or(err, tenant.ErrKeyNotFound)
	}
	key, list := keys[i], href(r, "keys")
	return dialog{
		head: top("Keys").below(list, "Revoke this key?"), Button: "Revoke key", Danger: true, Back: list,
		Intro: fmt.Sprintf("The %s key “%s” will stop working within a second, "+
			"and so will its tokens and its sign-ins to this console. This cannot be undone.",
			key.Scope, cmp.Or(key.Label, names.Short(key.ID))),
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Tenants.RevokeKey(r.Context(), r.Command(), key.ID)
			return done(list, "key-revoked", err)
		},
	}, nil
}
