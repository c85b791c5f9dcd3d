package oidc

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"
	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi"
)

// WithCORS is the policy for all that lies under an issuer. It allows no cookies, and no script to read a page.
func WithCORS(queries *readapi.Queries, next http.Handler) http.Handler {
	return cors.New(cors.Options{
		AllowOriginVaryRequestFunc: func(r *http.Request, origin string) (bool, []string) {
			return allowsOrigin(queries, r, origin), nil
		},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"Retry-After", "WWW-Authenticate", "X-Request-Id"},
		MaxAge:         600,
	}).Handler(next)
}

// allowsOrigin takes the origins of all a tenant's spa apps, as a preflight names no app.
func allowsOrigin(queries *readapi.Queries, r *http.Request, origin string) bool {
	tenantID, below, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, hosted.Prefix), "/")
	switch "/" + strings.TrimSuffix(below, "/") {
	case oidc.DiscoveryEndpoint, keysPath:
		return true
	case tokenPath, userinfoPath, revokePath:
		ctx, cancel := context.WithTimeout(r.Context(), rest.LookupLimit)
		defer cancel()
		apps, _ := queries.Apps.List(ctx, domain.System, tenantID) // The request itself reports a failure.
		return slices.ContainsFunc(apps, func(a app.App) bool { return runsAt(a, origin) })
	}
	return false
}

func runsAt(a app.App, origin string) bool {
	return a.Kind == app.SPA && slices.ContainsFunc(a.RedirectURIs, func(uri string) bool {
		u, err := url.Parse(uri)
		if err != nil {
			return false
		}
		registered, err := tenant.ParseOrigin(u.Scheme + "://" + u.Host)
		return err == nil && registered == origin
	})
}
