package reactions

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
)

// storeLimit bounds a call to a queue that must not be cut short by a shutdown.
const storeLimit = 5 * time.Second

// queue holds items that are leased, each as an L.
type queue[L any] interface {
	// take leases an item for a destination that is not in hand, or says how long to wait.
	take(ctx context.Context, held []*L) (*L, time.Duration, error)
	arrivals() <-chan struct{}
	// deliver passes one item to the router, and stores the outcome.
	deliver(ctx context.Context, lease *L, out chan<- *message.Message)
}

// withWorkers is the feed that leases items while a worker is free. The router starts a goroutine
// for every message, so the bound on concurrency has to be here.
func withWorkers[L any](q queue[L], pace pace, logger *slog.Logger) feed {
	take := func(ctx context.Context, held []*L) (*L, time.Duration) {
		ctx, cancel := context.WithTimeout(ctx, storeLimit)
		defer cancel()
		lease, wait, err := q.take(ctx, held)
		if err != nil {
			logger.Warn("cannot look for deliveries", "error", err)
			return nil, pace.poll
		}
		return lease, wait
	}
	return func(ctx context.Context, out chan<- *message.Message) {
		work, abandon := context.WithCancel(context.WithoutCancel(ctx))
		defer abandon()
		var held []*L
		settled := make(chan *L, pace.workers)

		for ctx.Err() == nil {
			wait := pace.poll
			if len(held) < pace.workers && len(settled) == 0 {
				var lease *L
				if lease, wait = take(work, held); lease != nil {
					held = append(held, lease)
					go func() {
						q.deliver(work, lease, out)
						settled <- lease
					}()
					continue
				}
			}
			select {
			case lease := <-settled:
				held = slices.DeleteFunc(held, func(l *L) bool { return l == lease })
			case <-q.arrivals():
			case <-time.After(wait):
			case <-ctx.Done():
			}
		}

		defer time.AfterFunc(pace.grace, abandon).Stop()
		for range held {
			<-settled
		}
	}
}
