package httpapi

import (
	"context"
	"net/http"
	"strings"

	"github.com/rs/cors"

	"github.com/rollbook/rollbook/httpapi/admin"
	"github.com/rollbook/rollbook/httpapi/console"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/oidc"
	"github.com/rollbook/rollbook/readapi"
)

// withCORS lets the sites that tenants list call from a browser. A request with no Origin skips the work.
func withCORS(authenticator *authn.Authenticator, queries *readapi.Queries, next http.Handler) http.Handler {
	guarded := cors.New(cors.Options{
		AllowOriginVaryRequestFunc: func(r *http.Request, origin string) (bool, []string) {
			ctx, cancel := context.WithTimeout(r.Context(), rest.LookupLimit)
			defer cancel()
			forAdmins := strings.HasPrefix(r.URL.Path, admin.Prefix) || r.URL.Path == metricsPath || console.Covers(r.URL.Path)
			return !forAdmins && authenticator.AllowsOrigin(r.WithContext(ctx), origin), []string{"X-Client-Id"}
		},
		AllowCredentials: true,
		AllowedMethods:   methods,
		AllowedHeaders:   []string{"*"},
		ExposedHeaders: []string{
			"Content-Disposition", "ETag", "Idempotent-Replayed", "Retry-After", "Rollbook-Position", "Status", requestIDHeader,
		},
		MaxAge: 600,
	}).Handler(next)
	issuers := oidc.WithCORS(queries, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Origin") == "":
			next.ServeHTTP(w, r)
		case strings.HasPrefix(r.URL.Path, hosted.Prefix):
			issuers.ServeHTTP(w, r)
		default:
			guarded.ServeHTTP(w, r)
		}
	})
}
