// Package oidc is the OpenID Connect provider: an issuer for each tenant. Its discovery document describes it,
// so it is not in the OpenAPI document.
package oidc

import (
	"context"
	"net/http"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/readapi"
)

// The paths under an issuer.
const (
	authorizePath  = "/authorize"
	continuePath   = "/authorize/continue"
	tokenPath      = "/token"
	userinfoPath   = "/userinfo"
	introspectPath = "/introspect"
	revokePath     = "/revoke"
	endSessionPath = "/end_session"
	signOutPath    = "/end_session/confirm"
	keysPath       = "/keys"
)

// API is the surface of the provider.
type API struct {
	Commands    *commands.Services
	Queries     *readapi.Queries
	Auth        *authn.Authenticator
	Site        *hosted.Site
	Grants      *appgrants.Store
	SigningKeys *accesstoken.Keys
	Limiter     *ratelimit.Limiter
	PublicURL   string
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	library := a.backChannel()
	forApps := func(method, path string) rest.Route {
		return rest.Route{Method: method, Path: path, Handler: library(path), Envelope: envelope}
	}
	// An app's page sends the browser here, so these take a form from any site.
	forBrowsers := func(method, path string, serve hosted.Handler) rest.Route {
		return rest.Route{Method: method, Path: path, Handler: a.visit(serve), EnvelopeFor: hosted.EnvelopeFor}
	}
	routes := []rest.Route{
		forApps(http.MethodPost, tokenPath),
		forApps(http.MethodGet, userinfoPath),
		forApps(http.MethodPost, userinfoPath),
		forApps(http.MethodPost, introspectPath),
		forApps(http.MethodPost, revokePath),
		forApps(http.MethodGet, keysPath),
		forApps(http.MethodGet, oidc.DiscoveryEndpoint),
		forBrowsers(http.MethodGet, authorizePath, a.authorize),
		forBrowsers(http.MethodPost, authorizePath, a.authorize),
		forBrowsers(http.MethodGet, endSessionPath, a.endSession),
		forBrowsers(http.MethodPost, endSessionPath, a.endSession),
	}
	for i := range routes {
		route := &routes[i]
		route.Path = hosted.Prefix + "{clientId}" + route.Path
		route.Auth, route.AnyQuery = rest.Auth{Check: a.findTenant}, true
	}
	return append(routes,
		a.Site.Get(continuePath, a.resume),
		a.Site.Post(continuePath, a.answerPrompt),
		a.Site.Post(signOutPath, a.confirmSignOut))
}

// findTenant guards every endpoint, and has its work counted against the tenant.
func (a API) findTenant(r *rest.Request) error {
	id := r.Var("clientId")
	_, err := a.Queries.Tenants.Settings(r.Context(), id)
	if err == nil {
		r.Tenant = id
	}
	return err
}

func (a API) visit(serve hosted.Handler) rest.Handler {
	return rest.HandleRaw(func(r *rest.Request) (rest.Reply, error) {
		v, err := a.Site.Visit(r, r.Tenant)
		if err != nil {
			return rest.Reply{}, err
		}
		return serve(v)
	})
}

func (a API) issuer(tenantID string) string { return a.PublicURL + hosted.Prefix + tenantID }

// throttle stops an app that asks for codes or refreshes in a loop. subject is the id of a session or a grant.
func (a API) throttle(ctx context.Context, what, subject string) error {
	return a.Limiter.Take(ctx, ratelimit.Limit{
		Name: "oidc/" + what + "/" + subject, Most: 600, Window: 10 * time.Minute,
		Refusal: "too many " + what + " for one sign-in; try again later",
	})
}
