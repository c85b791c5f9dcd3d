package demo

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/commands/apps"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/demo/webapp"
)

const appName = "Demo app"

// RegisterApp returns the id of the demo's app, which it creates or moves to the public URL if need be.
// The app is native, so it needs no secret, and on loopback its addresses match at any port.
func RegisterApp(ctx context.Context, service *apps.Service, registered []app.App, publicURL string) (string, error) {
	home, callback := publicURL+webapp.Path, publicURL+webapp.CallbackPath
	settings := app.Patch{
		Name:                   domain.Set(appName),
		RedirectURIs:           domain.Set([]string{callback}),
		PostLogoutRedirectURIs: domain.Set([]string{home}),
	}
	i := slices.IndexFunc(registered, func(a app.App) bool { return a.Name == appName && a.Kind == app.Native })
	if i < 0 {
		created, err := service.Create(ctx, asAdmin(tenant.DefaultID), app.Native, settings)
		return created.App.ID, err
	}
	found := registered[i]
	if found.AllowsRedirect(callback) && found.AllowsPostLogoutRedirect(home) {
		return found.ID, nil
	}
	return found.ID, errorOf(service.Patch(ctx, asAdmin(tenant.DefaultID), apps.Ref{ID: found.ID}, settings))
}
