package reactions

import (
	"context"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/store/outbox"
)

// outboxQueue is one topic of the outbox. An Ack removes the item, and a Nack sets its next attempt.
type outboxQueue struct {
	box    *outbox.Outbox
	topic  outbox.Topic
	pace   pace
	logger *slog.Logger
}

func (q outboxQueue) arrivals() <-chan struct{} { return q.box.Arrivals(q.topic) }

func (q outboxQueue) take(ctx context.Context, held []*outbox.Lease) (*outbox.Lease, time.Duration, error) {
	return q.box.Take(ctx, outbox.Ask{Topic: q.topic, Term: q.pace.lease, Held: held, Poll: q.pace.poll})
}

func (q outboxQueue) deliver(ctx context.Context, lease *outbox.Lease, out chan<- *message.Message) {
	payload, damage := q.box.Open(lease)
	acked := damage == nil && q.hold(ctx, lease, payload, out)
	abandoned := ctx.Err() != nil

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeLimit)
	defer cancel()
	var err error
	switch {
	case damage != nil:
		about(q.logger, lease).Error("a delivery failed for good", "error", damage)
		err = q.box.Move(ctx, lease.ID, failed(lease.Topic))
	case acked:
		err = q.box.Finish(ctx, lease)
	case abandoned:
		_, err = q.box.Postpone(ctx, lease, 0)
	default:
		_, err = q.box.Postpone(ctx, lease, q.pace.waitAfter(lease.Attempt))
	}
	if err != nil {
		about(q.logger, lease).Warn("cannot store the outcome of a delivery, so it will be repeated", "error", err)
	}
}

// hold renews the lease until the handler answers. If the item is erased or passes to another
// instance meanwhile, it cancels the handler.
func (q outboxQueue) hold(ctx context.Context, lease *outbox.Lease, payload []byte, out chan<- *message.Message) (acked bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	msg := message.NewMessage(lease.ID.String(), payload)
	msg.SetContext(context.WithValue(ctx, leaseKey{}, lease))
	out <- msg // The router reads until the channel is closed.

	renewal := time.NewTicker(q.pace.lease / 3)
	defer renewal.Stop()
	for {
		select {
		case <-msg.Acked():
			return true
		case <-msg.Nacked():
			return false
		case <-renewal.C:
			if held, err := q.box.Postpone(ctx, lease, q.pace.lease); err == nil && !held {
				cancel()
			}
		}
	}
}

type leaseKey struct{}

func leaseOf(msg *message.Message) *outbox.Lease {
	return msg.Context().Value(leaseKey{}).(*outbox.Lease)
}
