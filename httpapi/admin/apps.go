package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/apps"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) appRoutes() []rest.Route {
	const (
		all = Prefix + "clients/{clientId}/apps"
		one = all + "/{appId}"
	)
	admin := a.Auth.RequireAdmin()
	return []rest.Route{
		{
			ID: "createApp", Method: http.MethodPost, Path: all,
			Summary: "Register an app that signs in by OpenID Connect",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.ReadNewApp, schema.Named("NewApp")), a.createApp),
			Status:  http.StatusCreated,
			Returns: "The new app, and its secret if it has one.",
			Errors:  []int{409},
			ETag:    true,
			Example: createAppExample,
		},
		{
			ID: "listApps", Method: http.MethodGet, Path: all,
			Summary: "List a client's apps",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listApps),
			Returns: "All apps, oldest first.",
		},
		{
			ID: "getApp", Method: http.MethodGet, Path: one,
			Summary: "Get an app",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.getApp),
			Returns: "The app.",
			ETag:    true,
		},
		{
			ID: "patchApp", Method: http.MethodPatch, Path: one,
			Summary: "Change an app, by a merge patch",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(appPatch, a.patchApp),
			Returns: "The app after the change.",
			ETag:    true,
			IfMatch: true,
			Example: patchAppExample,
		},
		{
			ID: "deleteApp", Method: http.MethodDelete, Path: one,
			Summary: "Remove an app",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.deleteApp),
			Status:  http.StatusNoContent,
			Returns: "Every instance refuses the app from now on.",
			IfMatch: true,
			NoBody:  true,
		},
		{
			ID: "rotateAppSecret", Method: http.MethodPost, Path: one + "/rotate-secret",
			Summary: "Give an app a new secret",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(input.ReadOverlap), a.rotateAppSecret),
			Returns: "The app, and its new secret.",
			Errors:  []int{409},
			ETag:    true,
			IfMatch: true,
			Example: rotateAppSecretExample,
		},
		{
			ID: "revokeOldAppSecrets", Method: http.MethodPost, Path: one + "/revoke-old-secrets",
			Summary: "End the overlap of a rotation now",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.revokeOldAppSecrets),
			Returns: "The app. Only its newest secret works.",
			Errors:  []int{409},
			ETag:    true,
			IfMatch: true,
			NoBody:  true,
		},
	}
}

var appPatch = rest.Body(input.AppPatch, schema.Named("AppPatch"), schema.MergePatch, schema.Field("name", schema.NotNull))

func appRef(r *rest.Request) apps.Ref { return apps.Ref{ID: r.Var("appId"), IfRevision: r.IfMatch()} }

func (a API) showApp(r *rest.Request, shown app.App) views.App {
	return views.NewApp(shown, a.PublicURL.String()+hosted.Prefix+r.Tenant)
}

func (a API) appReply(r *rest.Request, result apps.Result) *rest.Response[views.App] {
	return rest.Respond(a.showApp(r, result.App)).WithPosition(result.Receipt).WithETag(result.App.Revision)
}

func (a API) appSecretReply(r *rest.Request, result apps.Result) *rest.Response[views.AppWithSecret] {
	reply := views.AppWithSecret{App: a.showApp(r, result.App), Secret: result.Secret}
	return rest.Respond(reply).WithPosition(result.Receipt).WithETag(result.App.Revision)
}

func (a API) createApp(r *rest.Request, n input.NewApp) (*rest.Response[views.AppWithSecret], error) {
	created, err := a.Commands.Apps.Create(r.Context(), r.Command(), n.Kind, n.Settings)
	return a.appSecretReply(r, created), err
}

type appList struct {
	Apps []views.App `json:"apps"`
}

func (a API) listApps(r *rest.Request) (*rest.Response[appList], error) {
	found, err := a.Queries.Apps.List(r.Context(), r.Caller, r.Tenant)
	return rest.Respond(appList{views.Each(found, func(each app.App) views.App { return a.showApp(r, each) })}), err
}

func (a API) getApp(r *rest.Request) (*rest.Response[views.App], error) {
	found, err := a.Queries.Apps.Get(r.Context(), r.Caller, r.Tenant, r.Var("appId"))
	return rest.Respond(a.showApp(r, found)).WithETag(found.Revision), err
}

func (a API) patchApp(r *rest.Request, patch app.Patch) (*rest.Response[views.App], error) {
	patched, err := a.Commands.Apps.Patch(r.Context(), r.Command(), appRef(r), patch)
	return a.appReply(r, patched), err
}

func (a API) deleteApp(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	deleted, err := a.Commands.Apps.Delete(r.Context(), r.Command(), appRef(r))
	return rest.Empty().WithPosition(deleted.Receipt), err
}

func (a API) rotateAppSecret(r *rest.Request, overlapSeconds int) (*rest.Response[views.AppWithSecret], error) {
	rotated, err := a.Commands.Apps.RotateSecret(r.Context(), r.Command(), appRef(r), overlapSeconds)
	return a.appSecretReply(r, rotated), err
}

func (a API) revokeOldAppSecrets(r *rest.Request) (*rest.Response[views.App], error) {
	revoked, err := a.Commands.Apps.RevokeOldSecrets(r.Context(), r.Command(), appRef(r))
	return a.appReply(r, revoked), err
}
