package httpapi

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/gorilla/mux"
	"golang.org/x/sync/singleflight"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Health tells how the instance is doing.
type Health interface {
	// Serving fails while no route could give a right answer. It is asked for every request.
	Serving() error
	// Ready fails while the instance should get no traffic. It is degraded while only reads work.
	// The error's text is public, and it answers in time without a deadline.
	Ready(ctx context.Context) (degraded bool, err error)
}

// serviceRoutes lists the routes that answer even while the instance is overloaded or not ready.
func serviceRoutes(c Config) []rest.Route {
	return rest.WithAnyQuery([]rest.Route{
		{
			ID: "getHealth", Method: http.MethodGet, Path: "/healthz",
			Summary: "Check that the process lives",
			Handler: rest.Handle(getHealth),
			Returns: "It does.",
			Example: rest.Example{Response: `{"status": "ok"}`},
		},
		{
			ID: "getReadiness", Method: http.MethodGet, Path: "/readyz",
			Summary:   "Check that the server can take traffic",
			Handler:   rest.Handle(readiness(c.Health)),
			Returns:   "Reads are current. When degraded, the event store is down and writes fail.",
			Responses: map[int]string{503: "The database is down or the read models are behind."},
			Envelope:  unreadyEnvelope,
		},
		{
			ID: "getSigningKeys", Method: http.MethodGet, Path: "/.well-known/jwks.json",
			Summary: "Get the keys that check access tokens",
			Handler: rest.Handle(signingKeys(c)),
			Errors:  []int{500, 503},
			Returns: "A JSON Web Key Set, which may be cached for five minutes.",
		},
		{
			ID: "getOpenAPI", Method: http.MethodGet, Path: "/openapi.json",
			Summary: "Get this document",
			Handler: rest.Handle(getOpenAPI),
			Returns: "The document.",
		},
	})
}

// mountDirect adds routes that pass none of the checks and limits of rest.Server.
func mountDirect(router *mux.Router, routes []rest.Route) {
	for _, route := range routes {
		if route.Envelope == nil {
			route.Envelope = rest.PlainEnvelope
		}
		mounted := router.Methods(route.Method, http.MethodHead).Path(route.Path)
		mounted.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			rest.TraceOf(w).Route = route.Path
			ctx, cancel := context.WithTimeout(r.Context(), rest.LookupLimit)
			defer cancel()
			reply, err := route.Serve(&rest.Request{Request: r.WithContext(ctx)})
			if err != nil {
				// The cause stays out of the request's trace, or each probe of an unready instance would log an error.
				reply = route.Envelope.Refusal(&rest.Trace{}, err)
			}
			reply.Send(w)
		})
	}
}

type healthReply struct {
	Status string `json:"status" enum:"ok"`
}

func getHealth(*rest.Request) (*rest.Response[healthReply], error) {
	return rest.Respond(healthReply{"ok"}), nil
}

type readyReply struct {
	Status string `json:"status" enum:"ready,degraded"`
}

type unreadyReply struct {
	Status string `json:"status" enum:"unavailable"`
	Error  string `json:"error"`
}

func unreadyEnvelope(status int, e *domain.Error) rest.Reply {
	return rest.JSON(status, unreadyReply{"unavailable", e.Message})
}

// readiness has concurrent probes share one check, so that no number of them keeps the database from requests.
func readiness(health Health) func(*rest.Request) (*rest.Response[readyReply], error) {
	var probes singleflight.Group
	return func(r *rest.Request) (*rest.Response[readyReply], error) {
		degraded, err, _ := probes.Do("", func() (any, error) { return health.Ready(context.WithoutCancel(r.Context())) })
		switch {
		case err != nil:
			return nil, &domain.Error{Code: domain.CodeUnavailable, Message: err.Error()}
		case degraded == true:
			return rest.Respond(readyReply{"degraded"}), nil
		}
		return rest.Respond(readyReply{"ready"}), nil
	}
}

// keySet describes a JWK Set, as far as all types of key agree.
type keySet struct {
	Keys []publicKey `json:"keys"`
}

type publicKey struct {
	ID        string `json:"kid"`
	Type      string `json:"kty"`
	Algorithm string `json:"alg"`
}

func init() { schema.Define[publicKey]("", func(s *schema.Schema) { s.AdditionalProperties = true }) }

func signingKeys(c Config) func(*rest.Request) (*rest.Response[keySet], error) {
	return func(r *rest.Request) (*rest.Response[keySet], error) {
		keys, err := c.AccessTokens.JWKS(r.Context())
		if err != nil {
			c.Logger.Error("cannot read the signing keys", "error", err)
			return nil, domain.Errorf(domain.CodeUnavailable, "the keys cannot be read; try again")
		}
		return rest.As[keySet](rest.Reply{Body: keys}).With("Cache-Control", "public, max-age=300"), nil
	}
}

func getOpenAPI(*rest.Request) (*rest.Response[json.RawMessage], error) {
	return rest.As[json.RawMessage](rest.Reply{Body: OpenAPI()}), nil
}
