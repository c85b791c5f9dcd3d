package webhooks

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

const (
	batchSize = 1000
	// batchInterval lets events gather, so that a busy log costs a few transactions a second.
	batchInterval = 200 * time.Millisecond
	batchTimeout  = 30 * time.Second
	retryInterval = time.Second
)

// Projections is what webhooks need to know of the read models.
type Projections interface {
	// Beyond waits until they have passed a position, and returns where they are.
	Beyond(ctx context.Context, position eventstore.Position) (eventstore.Position, error)
}

// logReader dispatches the log in batches, from a checkpoint that all instances share. The handler
// moves the checkpoint together with its own work, so a batch that was not handled is read again.
//
// It stays behind the read models, so that a webhook's receiver can read what the webhook announces.
type logReader struct {
	log         eventstore.Store
	projections Projections
	checkpoint  func(context.Context) (eventstore.Position, error)
	logger      *slog.Logger
}

func (r logReader) run(ctx context.Context, out chan<- *message.Message) {
	var done eventstore.Position
	var failing bool
	for {
		projected, err := r.projections.Beyond(ctx, done)
		if err != nil {
			return
		}
		through, err := r.dispatchNext(ctx, projected, out)
		if err != nil && !failing && ctx.Err() == nil {
			r.logger.Warn("cannot read the log, and will try again", "error", err)
		}
		failing = err != nil
		wait := retryInterval
		if !failing {
			done = through
			if projected.After(done) {
				continue
			}
			wait = batchInterval
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

// dispatchNext dispatches one batch, and returns the position up to which nothing is left to do.
func (r logReader) dispatchNext(
	ctx context.Context, projected eventstore.Position, out chan<- *message.Message,
) (eventstore.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, batchTimeout)
	defer cancel()
	after, err := r.checkpoint(ctx)
	if err != nil || !projected.After(after) {
		return after, err
	}
	records, err := r.log.ReadAll(ctx, after, batchSize)
	if err != nil {
		return after, err
	}
	batch := deliveries.Run{After: after, Batch: upTo(projected, records)}
	if err := dispatch(ctx, batch.Through.String(), batch, out); err != nil {
		return after, err
	}
	// The handler may have left the batch to another instance, whose own ended sooner.
	return r.checkpoint(ctx)
}

// upTo makes a batch of the records that do not lie beyond a position.
func upTo(limit eventstore.Position, records []eventstore.Record) eventstore.Batch {
	beyond := slices.IndexFunc(records, func(r eventstore.Record) bool { return r.Position.After(limit) })
	switch {
	case beyond >= 0:
		return eventstore.Batch{Records: records[:beyond], Through: limit}
	case len(records) == 0:
		return eventstore.Batch{Through: limit}
	}
	return eventstore.Batch{Records: records, Through: records[len(records)-1].Position}
}
