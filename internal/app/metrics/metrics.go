// Package metrics counts what an instance does, for Prometheus. It is the only package that imports
// Prometheus's client. Every label takes its values from a fixed set, and never from a request.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// latencyBuckets are in seconds. They reach from a read by id to a write that has used up its time.
var latencyBuckets = []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10}

// Metrics holds an instance's metrics. As an http.Handler, it shows them to anyone.
type Metrics struct {
	http.Handler
	*requests
	registry   *prometheus.Registry
	deliveries *prometheus.CounterVec
}

// New returns the metrics of an instance that runs a version of Rollbook.
func New(version string) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "rollbook_build_info", Help: "Always 1, with the version as a label.", ConstLabels: prometheus.Labels{"version": version},
		}, func() float64 { return 1 }),
	)
	return &Metrics{
		Handler:  promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}),
		requests: newRequests(registry), registry: registry, deliveries: newDeliveries(registry),
	}
}
