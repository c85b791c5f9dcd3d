package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

type appsCommand struct {
	replyFlags
	Client string `default:"default" placeholder:"ID" help:"The client (tenant) whose users sign in, if it is not the default one."`

	List             listApps            `cmd:"" help:"List the apps."`
	Create           createApp           `cmd:"" help:"Register an app, and print its issuer, id and secret."`
	Show             showApp             `cmd:"" help:"Show an app."`
	Set              setApp              `cmd:"" help:"Change an app's name or addresses."`
	RotateSecret     rotateAppSecret     `cmd:"" help:"Give an app a new secret, and print it."`
	RevokeOldSecrets revokeOldAppSecrets `cmd:"" help:"End the overlap of a rotation now."`
	Remove           removeApp           `cmd:"" help:"Remove an app for good."`
}

func (*appsCommand) Help() string {
	return `An app signs a client's users in by OpenID Connect. These commands talk to a running server.

Examples:

    rollbook apps create Grafana --redirect-uri https://grafana.example.com/login/generic_oauth
    rollbook apps create "Acme for iOS" --client acme --kind native --redirect-uri com.example.acme:/callback
    rollbook apps create Reports --kind service --json
    rollbook apps set APP-ID --post-logout-redirect-uri https://grafana.example.com/login
    rollbook apps rotate-secret APP-ID --overlap 1h`
}

func (c *appsCommand) request(method string, body any, path ...string) adminclient.Request {
	return adminclient.Request{Method: method, Path: append([]string{"clients", c.Client, "apps"}, path...), Body: body}
}

type appArgument struct {
	ID string `arg:"" json:"-" help:"The app's id, as shown by \"apps list\"."`
}

// appAddresses does not split a flag at commas, which an address may hold.
type appAddresses struct {
	RedirectURIs []string `name:"redirect-uri" json:"redirectUris,omitzero" env:"-" sep:"none" placeholder:"URL" help:"Where a sign-in may end. Repeat it to give the whole list."`
	LogoutURIs   []string `name:"post-logout-redirect-uri" json:"postLogoutRedirectUris,omitzero" env:"-" sep:"none" placeholder:"URL" help:"Where a sign-out may end. Repeat it to give the whole list, or give \"\" for none."`
}

type listApps struct{}

func (listApps) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	return c.show(ctx, out, c.request(http.MethodGet, nil), &appList{})
}

type createApp struct {
	Name string `arg:"" json:"name" help:"What people who sign in see."`
	Kind string `default:"web" json:"kind" env:"-" help:"Where it runs: web (a server), spa (the browser), native (a device) or service (as itself, for no user)."`
	appAddresses
}

func (a createApp) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	a.LogoutURIs = withoutEmpty(a.LogoutURIs)
	return c.show(ctx, out, c.request(http.MethodPost, a), &appView{})
}

type showApp struct{ appArgument }

func (a showApp) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	return c.show(ctx, out, c.request(http.MethodGet, nil, a.ID), &appView{})
}

type setApp struct {
	appArgument
	Name *string `json:"name,omitzero" env:"-" help:"What people who sign in see."`
	appAddresses
}

func (a setApp) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	if a.Name == nil && a.RedirectURIs == nil && a.LogoutURIs == nil {
		return errors.New("nothing to change; give --name, --redirect-uri or --post-logout-redirect-uri")
	}
	a.LogoutURIs = withoutEmpty(a.LogoutURIs)
	return c.show(ctx, out, c.request(http.MethodPatch, a, a.ID), &appView{})
}

// withoutEmpty keeps a list that was not given nil, and one that was given not nil.
func withoutEmpty(list []string) []string {
	return slices.DeleteFunc(list, func(s string) bool { return s == "" })
}

type rotateAppSecret struct {
	appArgument
	Overlap time.Duration `default:"24h" env:"-" help:"How long the earlier secrets go on working, up to 720h. Give 0 if one has leaked."`
}

func (a rotateAppSecret) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	seconds, err := app.ParseOverlap(int(a.Overlap / time.Second))
	if err != nil || a.Overlap%time.Second != 0 {
		return errors.New("--overlap must be whole seconds, from 0 to 720h")
	}
	body := map[string]int{"overlapSeconds": seconds}
	return c.show(ctx, out, c.request(http.MethodPost, body, a.ID, "rotate-secret"), &appView{})
}

type revokeOldAppSecrets struct{ appArgument }

func (a revokeOldAppSecrets) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	return c.show(ctx, out, c.request(http.MethodPost, nil, a.ID, "revoke-old-secrets"), &appView{})
}

type removeApp struct{ appArgument }

func (a removeApp) Run(ctx context.Context, out io.Writer, c *appsCommand) error {
	return c.confirm(ctx, out, c.request(http.MethodDelete, nil, a.ID), fmt.Sprintf("Removed app %s of %s.", a.ID, c.Client),
		map[string]string{"clientId": c.Client, "removedAppId": a.ID})
}

type appList struct {
	Apps []views.App `json:"apps"`
}

func (l appList) print(out io.Writer) error {
	rows := [][]string{{"APP", "NAME", "KIND", "REDIRECT URIS"}}
	for _, a := range l.Apps {
		rows = append(rows, []string{a.ID, a.Name, string(a.Kind), strings.Join(a.RedirectURIs, " ")})
	}
	return terminal.Table(out, rows...)
}

// appView labels the id and the secret as the settings of an OpenID Connect client do.
type appView struct{ views.AppWithSecret }

func (v appView) print(out io.Writer) error {
	rows := [][]string{{"Name", v.Name}, {"Kind", string(v.Kind)}, {"Issuer", v.Issuer}, {"client_id", v.ID}}
	if v.Secret != "" {
		rows = append(rows, []string{"client_secret", v.Secret})
	}
	for _, uri := range v.RedirectURIs {
		rows = append(rows, []string{"Redirect URI", uri})
	}
	for _, uri := range v.PostLogoutRedirectURIs {
		rows = append(rows, []string{"Post-logout URI", uri})
	}
	if v.OldSecretsExpireAt.After(time.Now()) {
		rows = append(rows, []string{"Old secrets expire", v.OldSecretsExpireAt.Format(time.RFC3339)})
	}
	if err := terminal.Table(out, rows...); err != nil || v.Secret == "" {
		return err
	}
	_, err := fmt.Fprintln(out, keepSecret)
	return err
}
