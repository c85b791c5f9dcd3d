package admin

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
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

type clientPatch struct {
	settings  tenant.SettingsPatch
	suspended domain.Change[bool]
}

func (a API) readSettings(r *rest.Request, f *input.Fields) clientPatch {
	f.Describe(schema.Named("ClientPatch"), schema.MergePatch, schema.Doc("A JSON merge patch: null restores a default."))
	return clientPatch{
		settings: tenantsettings.Read(f, a.Commands, r),
		suspended: input.Bool(f, "suspended",
			schema.Doc("Shuts out the client's users and keys, and holds back its webhooks and mail.")),
	}
}

func (a API) patchClient(r *rest.Request, patch clientPatch) (_ *rest.Response[tenantsettings.Client], err error) {
	var t tenant.Tenant
	var receipt command.Receipt
	if patch.suspended.Given() {
		t, receipt, err = a.Commands.Tenants.SetSuspended(r.Context(), r.Command(), patch.suspended.Value(), patch.settings)
	} else {
		t, receipt, err = a.Commands.Tenants.Configure(r.Context(), r.Command(), patch.settings)
	}
	changed := tenants.Tenant{ID: r.Tenant, CreatedAt: t.CreatedAt, Settings: t.Settings, Status: t.Status}
	return rest.Respond(tenantsettings.Show(changed)).WithPosition(receipt), err
}

func readConfirmation(q *input.Query) string {
	return input.Param(q, "confirm", "", input.NotBlank,
		schema.Doc("The client's id again. Without it, nothing is deleted."))
}

func (a API) deleteClient(r *rest.Request, confirm string) (*rest.Response[tenantsettings.Client], error) {
	receipt, err := a.Commands.Tenants.Delete(r.Context(), r.Command(), confirm)
	if err != nil {
		return nil, err
	}
	response, err := a.getClient(r)
	return response.WithPosition(receipt), err
}
