package console

import (
	"time"

	"github.com/rollbook/rollbook/commands/apps"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) issuer(r *rest.Request) string { return a.IssuerURL + r.Tenant }

// discovery lists what an OpenID Connect client is told of its provider.
func (a API) discovery(r *rest.Request) []copyable {
	return []copyable{{"Issuer", a.issuer(r)}, {"Discovery document", a.issuer(r) + "/.well-known/openid-configuration"}}
}

func (a API) connection(r *rest.Request, id string) []copyable {
	return append(a.discovery(r), copyable{"App ID (client_id)", id})
}

type appsPage struct {
	Apps      []app.App
	Discovery []copyable
}

func (a API) listApps(r *rest.Request) (rest.Reply, error) {
	all, err := a.Queries.Apps.List(r.Context(), r.Caller, r.Tenant)
	return render(r, "apps", top("Apps"), appsPage{all, a.discovery(r)}), err
}

type appPage struct {
	App         app.App
	Connection  []copyable
	Overlapping bool
}

func (a API) appInPath(r *rest.Request) (app.App, head, error) {
	found, err := a.Queries.Apps.Get(r.Context(), r.Caller, r.Tenant, r.Var("appId"))
	return found, top("Apps").below(href(r, "apps"), found.Name), err
}

func (a API) showApp(r *rest.Request) (rest.Reply, error) {
	found, h, err := a.appInPath(r)
	overlapping := found.OldSecretsExpireAt().After(time.Now())
	return render(r, "app", h, appPage{found, a.connection(r, found.ID), overlapping}), err
}

func appNameField() field {
	return field{Name: "name", Label: "Name", Required: true, Hint: "People see it when they sign in."}
}

func appAddressFields() []field {
	return []field{
		{
			Name: "redirectUris", Label: "Redirect URIs", Kind: asLines, wholeLines: true,
			Placeholder: "https://app.example.com/callback",
			Hint: "Where a sign-in may end, one to a line. Each must match exactly. Use https, or http on localhost. " +
				"A native app may have a scheme of its own.",
		},
		{
			Name: "postLogoutRedirectUris", Label: "Post-logout redirect URIs", Kind: asLines, wholeLines: true,
			Hint: "Where a sign-out may end, if the app asks for that.",
		},
	}
}

func (a API) createApp(r *rest.Request) (dialog, error) {
	list := href(r, "apps")
	kindField := field{
		Name: "kind", Label: "Kind", Kind: asChoice, Options: options(app.Kinds...), Required: true,
		Hint: "Web runs on a server, SPA in the browser, and native on a device. " +
			"A service acts as itself, and has no URIs. This cannot be changed.",
	}
	return dialog{
		head: top("Apps").below(list, "New app"), Button: "Create app", Back: list,
		Sections: fields(append([]field{appNameField(), kindField}, appAddressFields()...)...),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.ReadNewApp)
			if err != nil {
				return rest.Reply{}, err
			}
			created, err := a.Commands.Apps.Create(r.Context(), r.Command(), n.Kind, n.Settings)
			if created.Secret == "" {
				return done(href(r, "apps", created.App.ID), "app-created", err)
			}
			return a.showAppSecret(r, top("Apps").below(list, "The app is created"), created), err
		},
	}, nil
}

func (a API) showAppSecret(r *rest.Request, h head, result apps.Result) rest.Reply {
	return render(r, "secret", h, secretPage{
		With:  a.connection(r, result.App.ID),
		Label: "App secret (client_secret)", Secret: result.Secret, Next: href(r, "apps", result.App.ID),
		Text: "Put these in the app's OpenID Connect settings.",
	})
}

func (a API) editApp(r *rest.Request) (dialog, error) {
	found, h, err := a.appInPath(r)
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(found.Settings)
	at, editable := href(r, "apps", found.ID), []field{appNameField()}
	if found.Kind != app.Service {
		editable = append(editable, appAddressFields()...)
	}
	return dialog{
		head: h.below(at, "Edit app"), Button: "Save changes", Back: at, stored: stored, Sections: fields(editable...),
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, input.AppPatch)
			if err == nil {
				_, err = a.Commands.Apps.Patch(r.Context(), r.Command(), apps.Ref{ID: found.ID}, patch)
			}
			return done(at, "saved", err)
		},
	}, err
}

func (a API) rotateAppSecret(r *rest.Request) (dialog, error) {
	found, h, err := a.appInPath(r)
	at := href(r, "apps", found.ID)
	return dialog{
		head: h.below(at, "Rotate the secret?"), Button: "Rotate secret", Back: at,
		Intro:    found.Name + " gets a new secret. The old one works until the overlap ends, so that you can put the new one in place.",
		Sections: fields(overlapField()),
		save: func(body []byte) (rest.Reply, error) {
			overlap, err := input.Read(body, input.ReadOverlap)
			if err != nil {
				return rest.Reply{}, err
			}
			rotated, err := a.Commands.Apps.RotateSecret(r.Context(), r.Command(), apps.Ref{ID: found.ID}, overlap)
			return a.showAppSecret(r, h.below(at, "The secret is rotated"), rotated), err
		},
	}, err
}

func (a API) revokeOldAppSecrets(r *rest.Request) (dialog, error) {
	found, h, err := a.appInPath(r)
	at := href(r, "apps", found.ID)
	return dialog{
		head: h.below(at, "Revoke the old secrets?"), Button: "Revoke old secrets", Danger: true, Back: at,
		Intro: "From now on, only the newest secret of " + found.Name + " will work. This cannot be undone.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Apps.RevokeOldSecrets(r.Context(), r.Command(), apps.Ref{ID: found.ID})
			return done(at, "old-secrets-revoked", err)
		},
	}, err
}

func (a API) removeApp(r *rest.Request) (dialog, error) {
	found, h, err := a.appInPath(r)
	at := href(r, "apps", found.ID)
	return dialog{
		head: h.below(at, "Remove this app?"), Button: "Remove app", Danger: true, Back: at,
		Intro: found.Name + " will no longer be able to sign anyone in or get tokens. This cannot be undone.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Apps.Delete(r.Context(), r.Command(), apps.Ref{ID: found.ID})
			return done(href(r, "apps"), "app-removed", err)
		},
	}, err
}
