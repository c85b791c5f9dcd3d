package metrics

import (
	"cmp"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

type requests struct {
	total    *prometheus.CounterVec
	duration *prometheus.HistogramVec

	// children spares each request the vectors' hashing and checking of labels.
	mu       sync.RWMutex
	children map[requestLabels]requestChildren
}

type requestLabels struct {
	method, route string
	status        int
}

type requestChildren struct {
	total    prometheus.Counter
	duration prometheus.Observer
}

func newRequests(registry *prometheus.Registry) *requests {
	r := &requests{
		total: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "rollbook_http_requests_total", Help: "Requests that have been answered.",
		}, []string{"method", "route", "status"}),
		duration: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rollbook_http_request_duration_seconds", Help: "Time to answer a request, or to begin a stream.", Buckets: latencyBuckets,
		}, []string{"method", "route"}),
		children: map[requestLabels]requestChildren{},
	}
	registry.MustRegister(r.total, r.duration)
	return r
}

// ObserveRequest implements httpapi.Metrics. It allocates only when it first sees a route answer with a status.
func (r *requests) ObserveRequest(method, route string, status int, took time.Duration) {
	labels := requestLabels{method: knownMethod(method), route: cmp.Or(route, "none"), status: status}
	r.mu.RLock()
	children, seen := r.children[labels]
	r.mu.RUnlock()
	if !seen {
		children = r.add(labels)
	}
	children.total.Inc()
	children.duration.Observe(took.Seconds())
}

func (r *requests) add(l requestLabels) requestChildren {
	children := requestChildren{
		total:    r.total.WithLabelValues(l.method, l.route, strconv.Itoa(l.status)),
		duration: r.duration.WithLabelValues(l.method, l.route),
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.children[l] = children
	return children
}

// knownMethod keeps a client from making up label values.
func knownMethod(method string) string {
	switch method {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions:
		return method
	}
	return "other"
}
