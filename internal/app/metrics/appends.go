package metrics

import (
	"context"
	"errors"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rollbook/rollbook/eventstore"
)

type countedLog struct {
	eventstore.Store
	stored, conflict, claimed, failed, events prometheus.Counter
	duration                                  prometheus.Histogram
}

// CountAppends returns log with its appends counted. Call it once.
func (m *Metrics) CountAppends(log eventstore.Store) eventstore.Store {
	appends := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "rollbook_appends_total", Help: "Attempts to append to the event log.",
	}, []string{"outcome"})
	l := &countedLog{
		Store:  log,
		stored: appends.WithLabelValues("stored"), conflict: appends.WithLabelValues("conflict"),
		claimed: appends.WithLabelValues("claimed"), failed: appends.WithLabelValues("failed"),
		events: prometheus.NewCounter(prometheus.CounterOpts{Name: "rollbook_appended_events_total", Help: "Events that have been stored."}),
		duration: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "rollbook_append_duration_seconds", Help: "Time for the event log to answer an append.", Buckets: latencyBuckets,
		}),
	}
	m.registry.MustRegister(appends, l.events, l.duration)
	return l
}

func (l *countedLog) Append(ctx context.Context, a eventstore.Append) (eventstore.Position, error) {
	start := time.Now()
	position, err := l.Store.Append(ctx, a)
	l.count(ctx, a, err, time.Since(start))
	return position, err
}

func (l *countedLog) count(ctx context.Context, a eventstore.Append, err error, took time.Duration) {
	l.duration.Observe(took.Seconds())
	switch {
	case err == nil:
		l.stored.Inc()
		l.events.Add(float64(len(a.Events)))
	case errors.Is(err, eventstore.ErrWrongVersion), errors.Is(err, eventstore.ErrKeyExists):
		l.conflict.Inc()
	case errors.Is(err, eventstore.ErrClaimed):
		l.claimed.Inc()
	case errors.Is(err, eventstore.ErrTooLarge), errors.Is(ctx.Err(), context.Canceled):
		// That is the caller's doing, and must not raise an alert on the log.
	default:
		l.failed.Inc()
	}
}
