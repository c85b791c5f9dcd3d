package admin

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/httpapi/internal/tenantsettings"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/views"
)

func readClientID(f *input.Fields) string {
	return input.Required(f, "clientId", tenant.ParseID, schema.Slug)
}

type createdClient struct {
	ClientID     string `json:"clientId"`
	KeyID        string `json:"keyId"`
	ClientSecret string `json:"clientSecret" minLength:"32"`
}

func (a API) createClient(r *rest.Request, id string) (*rest.Response[createdClient], error) {
	r.Tenant = id
	key, err := a.Commands.Tenants.Create(r.Context(), r.Command())
	return rest.Respond(createdClient{r.Tenant, key.ID, key.Secret}).WithPosition(key.Receipt), err
}

type clientList struct {
	Clients []tenantsettings.Client `json:"clients"`
}

func (a API) listClients(r *rest.Request) (*rest.Response[clientList], error) {
	tenants, err := a.Queries.Tenants.List(r.Context(), r.Caller)
	return rest.Respond(clientList{views.Each(tenants, tenantsettings.Show)}), err
}

func (a API) getClient(r *rest.Request) (*rest.Response[tenantsettings.Client], error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	return rest.Respond(tenantsettings.Show(t)), err
}

func (a API) readSettings(r *rest.Request, f *input.Fields) tenant.SettingsPatch {
	f.Describe(schema.Named("ClientPatch"), schema.MergePatch, schema.Doc("A JSON merge patch: null restores a default."))
	return tenantsettings.Read(f, a.Commands, r)
}

func (a API) patchClient(r *rest.Request, patch tenant.SettingsPatch) (*rest.Response[tenantsettings.Client], error) {
	t, receipt, err := a.Commands.Tenants.Configure(r.Context(), r.Command(), patch)
	configured := tenantsettings.Show(tenants.Tenant{ID: r.Tenant, CreatedAt: t.CreatedAt, Settings: t.Settings})
	return rest.Respond(configured).WithPosition(receipt), err
}
