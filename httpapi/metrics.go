package httpapi

import (
	"cmp"
	"net/http"
	"time"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const (
	metricsPath = "/metrics"
	// statusClientLeft is nginx's, and keeps a failure that a client caused by leaving out of the 5xx.
	statusClientLeft = 499
)

// Metrics counts requests, and serves what has been counted.
type Metrics interface {
	http.Handler
	// ObserveRequest takes the template of the route, which is empty if there was none.
	ObserveRequest(method, route string, status int, took time.Duration)
}

// metricsRoute has no Handler, as Metrics writes the reply itself.
func metricsRoute(authenticator *authn.Authenticator) rest.Route {
	return rest.Route{
		ID: "getMetrics", Method: http.MethodGet, Path: metricsPath,
		Summary:     "Get this instance's metrics",
		Description: "Answers even while the instance is overloaded or not ready.",
		Auth:        authenticator.RequireScraper(),
		AnyQuery:    true,
		Returns:     "The metrics, in Prometheus's text format unless Accept asks for its protobuf.",
		Produces:    "text/plain",
	}
}

// mountMetrics adds a route that, like those of health, answers while the instance is overloaded or not ready.
func mountMetrics(router *mux.Router, metrics Metrics, authenticator *authn.Authenticator) {
	route := metricsRoute(authenticator)
	router.Methods(route.Method).Path(route.Path).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		trace := rest.TraceOf(w)
		trace.Route = route.Path
		if err := route.Auth.Check(&rest.Request{Request: r}); err != nil {
			rest.Envelope(rest.PlainEnvelope).Refusal(trace, err).Send(trace)
			return
		}
		metrics.ServeHTTP(trace, r)
		trace.Status = cmp.Or(trace.Status, http.StatusOK)
	})
}

func observeRequest(metrics Metrics, r *http.Request, trace *rest.Trace, start time.Time, took time.Duration) {
	status := cmp.Or(trace.Status, http.StatusOK)
	if status >= http.StatusInternalServerError && r.Context().Err() != nil {
		status = statusClientLeft
	}
	if !trace.StreamBegan.IsZero() {
		took = trace.StreamBegan.Sub(start)
	}
	metrics.ObserveRequest(r.Method, trace.Route, status, took)
}
