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

// mountMetrics adds a route that, like those of health, answers while the instance is overloaded or not ready.
func mountMetrics(router *mux.Router, metrics Metrics, authenticator *authn.Authenticator) {
	router.Methods(http.MethodGet).Path(metricsPath).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		trace := rest.TraceOf(w)
		trace.Route = metricsPath
		if err := authenticator.Scraper(r); err != nil {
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
