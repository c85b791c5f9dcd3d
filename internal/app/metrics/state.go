package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rollbook/rollbook/readmodel/views"
)

const (
	// probeLimit is well below the ten seconds that Prometheus gives a scrape, so that an outage does not hide the counters.
	probeLimit = 3 * time.Second
	// maxPending bounds the cost of counting a queue.
	maxPending = 10_000
)

// probe is a collector that asks for its gauges at each scrape. It leaves out those that it cannot learn.
type probe struct {
	gauges []*prometheus.Desc
	ask    func(context.Context, setGauge)
}

type setGauge func(gauge *prometheus.Desc, value float64, labels ...string)

func (p probe) Describe(out chan<- *prometheus.Desc) {
	for _, gauge := range p.gauges {
		out <- gauge
	}
}

func (p probe) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), probeLimit)
	defer cancel()
	p.ask(ctx, func(gauge *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(gauge, prometheus.GaugeValue, value, labels...)
	})
}

// WatchHealth shows what /readyz would answer.
func (m *Metrics) WatchHealth(check func(context.Context) (degraded bool, err error)) {
	ready := prometheus.NewDesc("rollbook_ready", "1 if the instance can take traffic.", nil, nil)
	degraded := prometheus.NewDesc("rollbook_degraded", "1 if the event log is out of reach, so that only reads work.", nil, nil)
	m.registry.MustRegister(probe{[]*prometheus.Desc{ready, degraded}, func(ctx context.Context, set setGauge) {
		isDegraded, err := check(ctx)
		set(ready, oneIf(err == nil))
		set(degraded, oneIf(isDegraded))
	}})
}

// WatchProjections shows how each projection is doing.
func (m *Metrics) WatchProjections(list func(context.Context) ([]views.Projection, error)) {
	byName := []string{"projection"}
	lag := prometheus.NewDesc("rollbook_projection_lag_events", "Events that a projection has yet to apply, up to 1000.", byName, nil)
	failed := prometheus.NewDesc("rollbook_projection_failed", "1 if a projection, or its rebuild, has stopped on an error.", byName, nil)
	rebuilding := prometheus.NewDesc("rollbook_projection_rebuilding", "1 while a projection is being rebuilt.", byName, nil)
	m.registry.MustRegister(probe{[]*prometheus.Desc{lag, failed, rebuilding}, func(ctx context.Context, set setGauge) {
		all, _ := list(ctx) // It fails when PostgreSQL does, which rollbook_ready shows.
		for _, p := range all {
			if p.Lag != nil {
				set(lag, float64(*p.Lag), p.Name)
			}
			set(failed, oneIf(p.Failure != nil), p.Name)
			set(rebuilding, oneIf(p.State == views.ProjectionRebuilding), p.Name)
		}
	}})
}

// WatchQueue shows how many deliveries wait on a channel. count may stop at most.
func (m *Metrics) WatchQueue(channel Channel, count func(ctx context.Context, most int) (int, error)) {
	pending := prometheus.NewDesc("rollbook_deliveries_pending", "Deliveries that wait for an attempt or are in one, up to 10000.",
		nil, prometheus.Labels{"channel": string(channel)})
	m.registry.MustRegister(probe{[]*prometheus.Desc{pending}, func(ctx context.Context, set setGauge) {
		if n, err := count(ctx, maxPending); err == nil {
			set(pending, float64(n))
		}
	}})
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
