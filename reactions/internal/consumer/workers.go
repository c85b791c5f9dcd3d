package consumer

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
)

// StoreTimeout bounds a call to a queue that a shutdown must not interrupt.
const StoreTimeout = 5 * time.Second

// Queue holds items that are leased, each as an L.
type Queue[L any] interface {
	// Take leases an item for a destination that none of held has, or says how long to wait.
	Take(ctx context.Context, held []*L) (*L, time.Duration, error)
	// Arrivals signals that this instance has added an item.
	Arrivals() <-chan struct{}
	// Deliver passes one item to the router, and stores the outcome.
	Deliver(ctx context.Context, lease *L, out chan<- *message.Message)
}

// Workers returns a Source that leases items while a worker is free. The router starts a goroutine
// for every message, so concurrency has to be limited here.
func Workers[L any](queue Queue[L], schedule Schedule, logger *slog.Logger) Source {
	return workers[L]{queue, schedule, logger}.run
}

type workers[L any] struct {
	queue    Queue[L]
	schedule Schedule
	logger   *slog.Logger
}

func (w workers[L]) run(ctx context.Context, out chan<- *message.Message) {
	// Deliveries outlive ctx by the grace period.
	workCtx, cancelWork := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelWork()
	var held []*L
	finished := make(chan *L, w.schedule.Workers)

	for ctx.Err() == nil {
		var lease *L
		wait := w.schedule.PollInterval
		if len(held) < w.schedule.Workers && len(finished) == 0 {
			lease, wait = w.take(workCtx, held)
		}
		if lease != nil {
			held = append(held, lease)
			go func() {
				w.queue.Deliver(workCtx, lease, out)
				finished <- lease
			}()
			continue
		}
		select {
		case done := <-finished:
			held = slices.DeleteFunc(held, func(l *L) bool { return l == done })
		case <-w.queue.Arrivals():
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}

	grace := time.AfterFunc(w.schedule.ShutdownGrace, cancelWork)
	defer grace.Stop()
	for range held {
		<-finished
	}
}

func (w workers[L]) take(ctx context.Context, held []*L) (*L, time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, StoreTimeout)
	defer cancel()
	lease, wait, err := w.queue.Take(ctx, held)
	if err != nil {
		w.logger.Warn("cannot look for deliveries", "error", err)
		return nil, w.schedule.PollInterval
	}
	return lease, wait
}
