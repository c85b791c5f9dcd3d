// Package admin serves /admin/v1, through which the holder of the admin key manages tenants and runs the installation.
package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix starts every path of the surface.
const Prefix = "/admin/v1/"

// API is the admin surface.
type API struct {
	Commands     *commands.Services
	Queries      *readapi.Queries
	Post         *mail.Mailer
	AccessTokens *accesstoken.Keys
	Projections  Projections
	Backups      Backups
	Auth         *authn.Authenticator
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const (
		clients    = Prefix + "clients"
		oneClient  = clients + "/{clientId}"
		keys       = oneClient + "/keys"
		projection = Prefix + "projections/{name}"
	)
	return []rest.Route{
		{Method: http.MethodPost, Path: clients, Admit: a.admit, Handle: a.createClient},
		{Method: http.MethodGet, Path: clients, Admit: a.admit, Handle: a.listClients},
		{Method: http.MethodGet, Path: oneClient, Admit: a.admit, Handle: a.getClient},
		{Method: http.MethodPatch, Path: oneClient, Admit: a.admit, Handle: a.patchClient},
		{Method: http.MethodPost, Path: keys, Admit: a.admit, Handle: a.issueKey},
		{Method: http.MethodGet, Path: keys, Admit: a.admit, Handle: a.listKeys},
		{Method: http.MethodDelete, Path: keys + "/{keyId}", Admit: a.admit, Handle: a.revokeKey, NoBody: true},
		{
			Method: http.MethodPost, Path: oneClient + "/import", Query: []string{"dryRun"},
			Admit: a.admit, Handle: a.importUsers, Batch: true, Unkeyed: true,
		},
		{Method: http.MethodGet, Path: oneClient + "/export", Admit: a.admit, Handle: a.exportUsers, Query: []string{"hashes", "records"}},
		{Method: http.MethodGet, Path: Prefix + "mail", Admit: a.admit, Handle: a.listMail, Query: []string{"to"}},
		{Method: http.MethodPost, Path: Prefix + "signing-keys/rotate", Admit: a.admit, Handle: a.rotateSigningKey, NoBody: true},
		{Method: http.MethodGet, Path: Prefix + "backup", Admit: a.admit, Handle: a.backup, Always: true},
		{Method: http.MethodGet, Path: Prefix + "projections", Admit: a.admit, Handle: a.listProjections, Always: true},
		{Method: http.MethodPost, Path: projection + "/rebuild", Admit: a.admit, Handle: a.rebuildProjection, NoBody: true, Always: true},
		{Method: http.MethodPost, Path: projection + "/check", Admit: a.admit, Handle: a.checkProjection, NoBody: true, Always: true},
		{Method: http.MethodPost, Path: projection + "/cancel", Admit: a.admit, Handle: a.cancelReplay, NoBody: true, Always: true},
	}
}

func (a API) admit(r *rest.Request) (err error) {
	r.Tenant = r.Var("clientId")
	r.Caller, err = a.Auth.Admin(r.Request)
	return err
}
