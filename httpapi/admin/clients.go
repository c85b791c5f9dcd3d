package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/tenantsettings"
	"github.com/rollbook/rollbook/readapi/tenants"
)

func (a API) createClient(r *rest.Request) (_ rest.Reply, err error) {
	r.Tenant, err = input.Read(r.Content, func(f *input.Fields) string { return input.Required(f, "clientId", tenant.ParseID) })
	if err != nil {
		return rest.Reply{}, err
	}
	key, err := a.Commands.Tenants.Create(r.Context(), r.Command())
	return rest.JSON(http.StatusCreated, struct {
		ClientID     string `json:"clientId"`
		KeyID        string `json:"keyId"`
		ClientSecret string `json:"clientSecret"`
	}{r.Tenant, key.ID, key.Secret}).Wrote(key.Receipt), err
}

func (a API) listClients(r *rest.Request) (rest.Reply, error) {
	tenants, err := a.Queries.Tenants.List(r.Context(), r.Caller)
	clients := make([]tenantsettings.Client, len(tenants))
	for i, t := range tenants {
		clients[i] = tenantsettings.Show(t)
	}
	return rest.JSON(http.StatusOK, struct {
		Clients []tenantsettings.Client `json:"clients"`
	}{clients}), err
}

func (a API) getClient(r *rest.Request) (rest.Reply, error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	return rest.JSON(http.StatusOK, tenantsettings.Show(t)), err
}

func (a API) patchClient(r *rest.Request) (rest.Reply, error) {
	patch, err := tenantsettings.Read(r.Content, a.Commands, r.Tenant)
	if err != nil {
		return rest.Reply{}, err
	}
	t, receipt, err := a.Commands.Tenants.Configure(r.Context(), r.Command(), patch)
	configured := tenantsettings.Show(tenants.Tenant{ID: r.Tenant, CreatedAt: t.CreatedAt, Settings: t.Settings})
	return rest.JSON(http.StatusOK, configured).Wrote(receipt), err
}
