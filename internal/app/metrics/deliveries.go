package metrics

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rollbook/rollbook/commands/devices"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

// Channel is a way in which something leaves Rollbook.
type Channel string

// The channels that have a queue.
const (
	Mail    Channel = "mail"
	Webhook Channel = "webhook"
)

func newDeliveries(registry *prometheus.Registry) *prometheus.CounterVec {
	attempts := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "rollbook_delivery_attempts_total", Help: "Attempts to deliver a mail, a webhook or a push notification.",
	}, []string{"channel", "outcome"})
	registry.MustRegister(attempts)
	return attempts
}

// attempts starts a series at zero, so that a rate shows its first attempt too.
func (m *Metrics) attempts(channel Channel, outcome string) prometheus.Counter {
	return m.deliveries.WithLabelValues(string(channel), outcome)
}

// CountAttempts returns a function to call with the state in which each attempt on a channel leaves its delivery.
func (m *Metrics) CountAttempts(channel Channel) func(deliveries.State) {
	counters := map[deliveries.State]prometheus.Counter{
		deliveries.Delivered: m.attempts(channel, "delivered"),
		deliveries.Pending:   m.attempts(channel, "postponed"),
		deliveries.Failed:    m.attempts(channel, "failed"),
	}
	return func(state deliveries.State) { counters[state].Inc() }
}

type countedPusher struct {
	pusher                       devices.Pusher
	delivered, failed, deadToken prometheus.Counter
}

// CountPushes returns pusher with its outcomes counted.
func (m *Metrics) CountPushes(pusher devices.Pusher) devices.Pusher {
	const push = "push"
	return countedPusher{
		pusher: pusher, delivered: m.attempts(push, "delivered"), failed: m.attempts(push, "failed"), deadToken: m.attempts(push, "dead_token"),
	}
}

func (p countedPusher) Push(ctx context.Context, serviceAccount []byte, text string, tokens []string) []device.Outcome {
	outcomes := p.pusher.Push(ctx, serviceAccount, text, tokens)
	for _, outcome := range outcomes {
		switch {
		case outcome.Failure == "":
			p.delivered.Inc()
		case outcome.TokenDead:
			p.deadToken.Inc()
		default:
			p.failed.Inc()
		}
	}
	return outcomes
}
