// Package httpapi serves every API surface from one router. A handler decodes, calls one command
// or query, and renders; it holds no rule of its own.
package httpapi

import (
	"context"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/accounts"
	"github.com/rollbook/rollbook/httpapi/admin"
	"github.com/rollbook/rollbook/httpapi/auth"
	"github.com/rollbook/rollbook/httpapi/console"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/mobile"
	"github.com/rollbook/rollbook/httpapi/oidc"
	"github.com/rollbook/rollbook/httpapi/pages"
	"github.com/rollbook/rollbook/httpapi/pages/account"
	"github.com/rollbook/rollbook/httpapi/pages/federation"
	"github.com/rollbook/rollbook/httpapi/partner"
	"github.com/rollbook/rollbook/httpapi/scim"
	"github.com/rollbook/rollbook/httpapi/web"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/adminkey"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/internal/store/consolesessions"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/readapi"
)

var methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// Config holds what the API depends on.
type Config struct {
	Commands        *commands.Services
	Queries         *readapi.Queries
	Backups         admin.Backups
	Erasures        admin.Erasures
	Post            *mail.Mailer
	AccessTokens    *accesstoken.Keys
	AccessLog       *accesslog.Log
	AppGrants       *appgrants.Store
	Projections     admin.Projections
	Idempotency     *idempotency.Store
	Limiter         *ratelimit.Limiter
	Master          masterkey.Key
	AdminKeys       *adminkey.Store
	MetricsTokens   *adminkey.Store
	ConsoleSessions *consolesessions.Store
	PublicURL       url.URL
	IsDemo          func() bool
	// QueryConnections is the size of the pool that Queries use.
	QueryConnections int
	// Proxies lists the networks whose X-Forwarded-For is believed.
	Proxies []netip.Prefix
	Health  Health
	Metrics Metrics
	// Stopping ends when the server starts to drain.
	Stopping context.Context
	Logger   *slog.Logger
}

// New returns the handler of all routes.
func New(c Config) http.Handler {
	authenticator := authn.New(authn.Config{
		Commands: c.Commands, Queries: c.Queries, Limiter: c.Limiter, AccessTokens: c.AccessTokens,
		Master: c.Master, AdminKeys: c.AdminKeys, MetricsTokens: c.MetricsTokens,
		ConsoleSessions: c.ConsoleSessions, PublicURL: c.PublicURL,
	})
	handler := withCORS(authenticator, c.Queries, console.WithPolicy(withoutTrailingSlash(newRouter(c, authenticator))))
	return traced(c.Logger, c.Metrics, console.WithDirectAccess(c.PublicURL, handler))
}

// surface is one API. Its envelope also words the refusal of an unknown path under its prefixes.
type surface struct {
	prefixes []string
	envelope rest.Envelope
	routes   []rest.Route
}

func (s surface) covers(path string) bool {
	return slices.ContainsFunc(s.prefixes, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

// envelopeFor suits the envelope to a request, if the surface's routes do so.
func (s surface) envelopeFor(r *http.Request) rest.Envelope {
	if suit := s.routes[0].EnvelopeFor; suit != nil {
		return suit(&rest.Request{Request: r})
	}
	return s.envelope
}

// apiSurfaces lists the busiest first, as routes are tried in order.
func apiSurfaces(c Config, a *authn.Authenticator, site *hosted.Site) []surface {
	var (
		partnerAPI  = partner.API{Commands: c.Commands, Queries: c.Queries, Auth: a}
		authAPI     = auth.API{Commands: c.Commands, Auth: a}
		webAPI      = web.API{Commands: c.Commands, Queries: c.Queries, Auth: a}
		mobileAPI   = mobile.API{Commands: c.Commands, Queries: c.Queries, Auth: a}
		accountsAPI = accounts.API{Commands: c.Commands, Queries: c.Queries, Auth: a}
		pagesAPI    = pages.API{Commands: c.Commands, Queries: c.Queries, Site: site}
		scimAPI     = scim.API{Commands: c.Commands, Queries: c.Queries, Auth: a, PublicURL: c.PublicURL}
		adminAPI    = admin.API{
			Commands: c.Commands, Queries: c.Queries, Post: c.Post, AccessTokens: c.AccessTokens,
			Projections: c.Projections, Backups: c.Backups, Erasures: c.Erasures, Auth: a, PublicURL: c.PublicURL,
		}
	)
	return []surface{
		{[]string{"/api/client/"}, rest.PlainEnvelope, partnerAPI.Routes()},
		{[]string{auth.Prefix}, auth.Envelope, rest.WithAnyQuery(authAPI.Routes())},
		{[]string{"/api/"}, rest.PlainEnvelope, rest.WithAnyQuery(webAPI.Routes())},
		{[]string{mobile.Prefix}, mobile.Envelope, rest.WithAnyQuery(mobileAPI.Routes())},
		{[]string{"/account", "/auth/"}, accounts.Envelope, rest.WithAnyQuery(accountsAPI.Routes())},
		{[]string{"/link/"}, pages.Envelope, rest.WithAnyQuery(rest.WithoutRecords(pagesAPI.Routes()))},
		{[]string{scim.Prefix}, scim.Envelope, scimAPI.Routes()},
		{[]string{admin.Prefix}, rest.PlainEnvelope, adminAPI.Routes()},
	}
}

// hostedSurface is for browsers and for OpenID Connect's clients, and so is not in the OpenAPI document.
func hostedSurface(c Config, a *authn.Authenticator, site *hosted.Site) surface {
	provider := oidc.API{
		Commands: c.Commands, Queries: c.Queries, Auth: a, Site: site,
		Grants: c.AppGrants, SigningKeys: c.AccessTokens, Limiter: c.Limiter, PublicURL: c.PublicURL.String(),
	}
	signIn := pages.API{Commands: c.Commands, Queries: c.Queries, Site: site}
	return surface{[]string{hosted.Prefix}, pages.Envelope, rest.WithoutRecords(slices.Concat(
		signIn.HostedRoutes(),
		provider.Routes(),
		[]rest.Route{console.EntranceRoute(site, a)},
		federation.API{Commands: c.Commands, Auth: a, Site: site, IssuerURL: c.PublicURL.String() + hosted.Prefix}.Routes(),
		account.API{Commands: c.Commands, Queries: c.Queries, Site: site}.Routes(),
	))}
}

// consoleSurface is no API, and so is not in the OpenAPI document.
func consoleSurface(c Config, a *authn.Authenticator) surface {
	api := console.API{
		Commands: c.Commands, Queries: c.Queries, Post: c.Post, Projections: c.Projections, Auth: a, OpenAPI: describe,
		SigningKeys: c.AccessTokens,
		IsDemo:      c.IsDemo,
		SCIMURL:     c.PublicURL.String() + scim.Prefix,
		IssuerURL:   c.PublicURL.String() + hosted.Prefix,
		Pages:       slices.Concat(pages.Samples(), oidc.Samples()),
	}
	envelope := console.Envelope(c.PublicURL.EscapedPath())
	return surface{[]string{console.Prefix + "/"}, envelope, rest.WithAnyQuery(api.Routes())}
}

func newRouter(c Config, authenticator *authn.Authenticator) *mux.Router {
	// Cleaning a path answers with a redirect, which many clients follow with a GET, losing their write.
	router := mux.NewRouter().SkipClean(true)
	server := rest.NewServer(rest.Config{
		Idempotency: c.Idempotency, Serving: c.Health.Serving, Stopping: c.Stopping, Proxies: c.Proxies,
		BasePath: c.PublicURL.EscapedPath(), Limits: limits.New(c.QueryConnections), AccessLog: c.AccessLog,
		AdmitTenant: authenticator.AdmitTenant, HTTPS: c.PublicURL.Scheme == "https",
	})
	site := hosted.New(hosted.Config{
		Commands: c.Commands, Queries: c.Queries, Auth: authenticator, Idempotency: c.Idempotency,
		Master: c.Master, PublicURL: c.PublicURL,
	})
	all := append(apiSurfaces(c, authenticator, site), hostedSurface(c, authenticator, site), consoleSurface(c, authenticator))
	for _, s := range all {
		server.Mount(router, s.envelope, s.routes)
	}
	mountDirect(router, serviceRoutes(c))
	mountMetrics(router, c.Metrics, authenticator)
	router.NotFoundHandler = unrouted(router, all)
	router.MethodNotAllowedHandler = router.NotFoundHandler
	return router
}

func withoutTrailingSlash(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if path, ok := strings.CutSuffix(r.URL.Path, "/"); ok && path != "" {
			r = r.Clone(r.Context())
			r.URL.Path = path
		}
		next.ServeHTTP(w, r)
	})
}

// unrouted answers 405 where the path has routes for other methods, and otherwise 404.
func unrouted(router *mux.Router, all []surface) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		envelope := rest.PlainEnvelope
		if i := slices.IndexFunc(all, func(s surface) bool { return s.covers(r.URL.Path) }); i >= 0 {
			envelope = all[i].envelopeFor(r)
		}
		var allowed []string
		for _, method := range methods {
			var match mux.RouteMatch
			if router.Match(&http.Request{Method: method, URL: r.URL}, &match) && match.MatchErr == nil {
				allowed = append(allowed, method)
			}
		}
		if len(allowed) == 0 {
			envelope(http.StatusNotFound, rest.ErrNoRoute).Send(w)
			return
		}
		list := strings.Join(allowed, ", ")
		envelope(http.StatusMethodNotAllowed, &domain.Error{Message: "this route takes " + list}).With("Allow", list).Send(w)
	}
}
