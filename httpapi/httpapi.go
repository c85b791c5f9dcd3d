// Package httpapi serves every API surface from one router. A handler decodes, calls one command
// or query, and renders; it holds no rule of its own.
package httpapi

import (
	"log/slog"
	"net/http"
	"strings"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/admin"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/partner"
	"github.com/rollbook/rollbook/internal/idempotency"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/masterkey"
	"github.com/rollbook/rollbook/internal/ratelimit"
	"github.com/rollbook/rollbook/readapi"
)

// Config holds what the API depends on.
type Config struct {
	Commands    *commands.Service
	Queries     *readapi.Service
	Post        *mail.Post
	Idempotency *idempotency.Store
	Limiter     *ratelimit.Limiter
	Master      masterkey.Key
	AdminKey    string
	Health      Health
	Logger      *slog.Logger
}

// New returns the handler of all routes.
func New(c Config) http.Handler { return traced(c.Logger, withoutTrailingSlash(newRouter(c))) }

func newRouter(c Config) *mux.Router {
	auth := authn.New(authn.Config{Queries: c.Queries, Limiter: c.Limiter, Master: c.Master, AdminKey: c.AdminKey})
	// Cleaning a path answers with a redirect, which many clients follow with a GET, losing their write.
	router := mux.NewRouter().SkipClean(true)
	server := rest.NewServer(c.Idempotency, c.Health.Serving)
	server.Mount(router, partner.API{Commands: c.Commands, Queries: c.Queries, Auth: auth}.Routes())
	server.Mount(router, admin.API{Commands: c.Commands, Queries: c.Queries, Post: c.Post, Auth: auth}.Routes())
	mountOperations(router, c.Health)
	router.NotFoundHandler = unrouted(router)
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
func unrouted(router *mux.Router) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
			var match mux.RouteMatch
			if router.Match(&http.Request{Method: method, URL: r.URL}, &match) && match.MatchErr == nil {
				allowed = append(allowed, method)
			}
		}
		if len(allowed) == 0 {
			rest.PlainEnvelope(http.StatusNotFound, &domain.Error{Message: "there is no such route; /openapi.json lists them"}).Send(w)
			return
		}
		methods := strings.Join(allowed, ", ")
		rest.PlainEnvelope(http.StatusMethodNotAllowed, &domain.Error{Message: "this route takes " + methods}).With("Allow", methods).Send(w)
	}
}
