package mail

import (
	"context"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
)

// queue is one topic of the outbox. An Ack removes the item, and a Nack sets its next attempt.
type queue struct {
	box      *outbox.Outbox
	inactive func(context.Context) ([]string, error)
	topic    outbox.Topic
	schedule consumer.Schedule
	logger   *slog.Logger
}

func (q queue) Arrivals() <-chan struct{} { return q.box.Arrivals(q.topic) }

func (q queue) Take(ctx context.Context, held []*outbox.Lease) (*outbox.Lease, time.Duration, error) {
	inactive, err := q.inactive(ctx)
	if err != nil {
		return nil, 0, err
	}
	request := outbox.TakeOptions{
		Topic:         q.topic,
		LeaseDuration: q.schedule.Lease,
		Held:          held,
		SkipTenants:   inactive,
		Poll:          q.schedule.PollInterval,
	}
	return q.box.Take(ctx, request)
}

func (q queue) Deliver(ctx context.Context, lease *outbox.Lease, out chan<- *message.Message) {
	payload, openErr := q.box.Open(lease)
	acked := openErr == nil && q.dispatch(ctx, lease, payload, out)
	shuttingDown := ctx.Err() != nil

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), consumer.StoreTimeout)
	defer cancel()
	var err error
	switch {
	case openErr != nil:
		withLease(q.logger, lease).Error("a delivery failed for good", "error", openErr)
		err = q.box.Move(ctx, lease.ID, poisonTopic(lease.Topic))
	case acked:
		err = q.box.Finish(ctx, lease)
	case shuttingDown:
		_, err = q.box.Postpone(ctx, lease, 0)
	default:
		_, err = q.box.Postpone(ctx, lease, q.schedule.Backoff(lease.Attempt))
	}
	if err != nil {
		withLease(q.logger, lease).Warn("cannot store the outcome of a delivery, so it will be repeated", "error", err)
	}
}

// dispatch passes an item to the router, and renews its lease until the handler answers. If the item is erased
// or passes to another instance meanwhile, it cancels the handler.
func (q queue) dispatch(
	ctx context.Context, lease *outbox.Lease, payload []byte, out chan<- *message.Message,
) (acked bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	msg := message.NewMessage(lease.ID.String(), payload)
	msg.SetContext(context.WithValue(ctx, leaseKey{}, lease))
	out <- msg // The router reads until the channel is closed.

	renewal := time.NewTicker(q.schedule.Lease / 3)
	defer renewal.Stop()
	for {
		select {
		case <-msg.Acked():
			return true
		case <-msg.Nacked():
			return false
		case <-renewal.C:
			if held, err := q.box.Postpone(ctx, lease, q.schedule.Lease); err == nil && !held {
				cancel()
			}
		}
	}
}

type leaseKey struct{}

func leaseOf(msg *message.Message) *outbox.Lease {
	return msg.Context().Value(leaseKey{}).(*outbox.Lease)
}
