package reactions

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/outbox"
)

// storeLimit bounds a call to the outbox that must not be cut short by a shutdown.
const storeLimit = 5 * time.Second

// subscriber is a message.Subscriber over the outbox. An Ack removes the item, and a Nack sets its next attempt.
type subscriber struct {
	box    *outbox.Outbox
	pace   pace
	logger *slog.Logger

	closed  context.Context
	close   context.CancelFunc
	feeding sync.WaitGroup
}

func newSubscriber(box *outbox.Outbox, pace pace, logger *slog.Logger) *subscriber {
	s := &subscriber{box: box, pace: pace, logger: logger}
	s.closed, s.close = context.WithCancel(context.Background())
	return s
}

func (s *subscriber) Subscribe(ctx context.Context, topic string) (<-chan *message.Message, error) {
	out := make(chan *message.Message)
	s.feeding.Go(func() {
		defer close(out)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(s.closed, cancel)()
		s.feed(ctx, outbox.Topic(topic), out)
	})
	return out, nil
}

func (s *subscriber) Close() error {
	s.close()
	s.feeding.Wait()
	return nil
}

// feed leases items while a worker is free. The router starts a goroutine for every message, so
// the bound on concurrency has to be here.
func (s *subscriber) feed(ctx context.Context, topic outbox.Topic, out chan<- *message.Message) {
	work, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	var held []*outbox.Lease
	settled := make(chan *outbox.Lease, s.pace.workers)

	for ctx.Err() == nil {
		wait := s.pace.poll
		if len(held) < s.pace.workers {
			var lease *outbox.Lease
			if lease, wait = s.take(work, topic, held); lease != nil {
				held = append(held, lease)
				go func() {
					s.deliver(work, lease, out)
					settled <- lease
				}()
				continue
			}
		}
		select {
		case lease := <-settled:
			held = slices.DeleteFunc(held, func(l *outbox.Lease) bool { return l == lease })
		case <-s.box.Arrivals(topic):
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}

	defer time.AfterFunc(s.pace.grace, abandon).Stop()
	for range held {
		<-settled
	}
}

func (s *subscriber) take(ctx context.Context, topic outbox.Topic, held []*outbox.Lease) (*outbox.Lease, time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, storeLimit)
	defer cancel()
	lease, wait, err := s.box.Take(ctx, outbox.Ask{Topic: topic, Term: s.pace.lease, Held: held, Poll: s.pace.poll})
	if err != nil {
		s.logger.Warn("cannot look for deliveries", "error", err)
		return nil, s.pace.poll
	}
	return lease, wait
}

// deliver passes one item to the router, and stores the outcome.
func (s *subscriber) deliver(ctx context.Context, lease *outbox.Lease, out chan<- *message.Message) {
	payload, damage := s.box.Open(lease)
	acked := damage == nil && s.hold(ctx, lease, payload, out)
	abandoned := ctx.Err() != nil

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeLimit)
	defer cancel()
	var err error
	switch {
	case damage != nil:
		about(s.logger, lease).Error("a delivery failed for good", "error", damage)
		err = s.box.Move(ctx, lease.ID, failed(lease.Topic))
	case acked:
		err = s.box.Finish(ctx, lease)
	case abandoned:
		_, err = s.box.Postpone(ctx, lease, 0)
	default:
		_, err = s.box.Postpone(ctx, lease, s.pace.waitAfter(lease.Attempt))
	}
	if err != nil {
		about(s.logger, lease).Warn("cannot store the outcome of a delivery, so it will be repeated", "error", err)
	}
}

// hold renews the lease until the handler answers. If the item is erased or passes to another
// instance meanwhile, it cancels the handler.
func (s *subscriber) hold(ctx context.Context, lease *outbox.Lease, payload []byte, out chan<- *message.Message) (acked bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	msg := message.NewMessage(lease.ID.String(), payload)
	msg.SetContext(context.WithValue(ctx, leaseKey{}, lease))
	out <- msg // The router reads until the channel is closed.

	renewal := time.NewTicker(s.pace.lease / 3)
	defer renewal.Stop()
	for {
		select {
		case <-msg.Acked():
			return true
		case <-msg.Nacked():
			return false
		case <-renewal.C:
			if held, err := s.box.Postpone(ctx, lease, s.pace.lease); err == nil && !held {
				cancel()
			}
		}
	}
}

type leaseKey struct{}

func leaseOf(msg *message.Message) *outbox.Lease {
	return msg.Context().Value(leaseKey{}).(*outbox.Lease)
}
