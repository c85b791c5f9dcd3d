package httpapi

import (
	"context"
	"net/http"

	"github.com/gorilla/mux"
	"golang.org/x/sync/singleflight"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/openapi"
)

// Health tells how the instance is doing.
type Health interface {
	// Serving fails while no route could give a right answer. It is asked for every request.
	Serving() error
	// Ready fails while the instance should get no traffic. It is degraded while only reads work.
	// The error's text is public, and it answers in time without a deadline.
	Ready(ctx context.Context) (degraded bool, err error)
}

type status struct {
	Status string `json:"status"`
	Error  string `json:"error,omitzero"`
}

// mountOperations adds the routes that answer even while the instance is overloaded or not ready.
func mountOperations(router *mux.Router, c Config) {
	get := func(path string, answer func(context.Context) rest.Reply) {
		router.Methods(http.MethodGet, http.MethodHead).Path(path).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			rest.TraceOf(w).Route = path
			ctx, cancel := context.WithTimeout(r.Context(), rest.LookupLimit)
			defer cancel()
			answer(ctx).Send(w)
		})
	}
	get("/openapi.json", func(context.Context) rest.Reply { return rest.Reply{Status: http.StatusOK, Body: openapi.Document()} })
	get("/.well-known/jwks.json", func(ctx context.Context) rest.Reply {
		keys, err := c.AccessTokens.JWKS(ctx)
		if err != nil {
			c.Logger.Error("cannot read the signing keys", "error", err)
			return rest.PlainEnvelope(http.StatusServiceUnavailable, &domain.Error{Message: "the keys cannot be read; try again"}).With("Retry-After", "1")
		}
		return rest.Reply{Status: http.StatusOK, Body: keys}.With("Cache-Control", "public, max-age=300")
	})
	get("/healthz", func(context.Context) rest.Reply { return rest.JSON(http.StatusOK, status{Status: "ok"}) })
	// Probes that come together share one look, so that no number of them keeps the database from requests.
	var probes singleflight.Group
	get("/readyz", func(ctx context.Context) rest.Reply {
		shared, _, _ := probes.Do("", func() (any, error) { return readiness(context.WithoutCancel(ctx), c.Health), nil })
		reply, _ := shared.(rest.Reply)
		return reply
	})
}

func readiness(ctx context.Context, health Health) rest.Reply {
	switch degraded, err := health.Ready(ctx); {
	case err != nil:
		return rest.JSON(http.StatusServiceUnavailable, status{Status: "unavailable", Error: err.Error()}).With("Retry-After", "1")
	case degraded:
		return rest.JSON(http.StatusOK, status{Status: "degraded"})
	}
	return rest.JSON(http.StatusOK, status{Status: "ready"})
}
