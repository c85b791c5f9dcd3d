package apply

import (
	"cmp"
	"context"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// Decoder decrypts and decodes records.
type Decoder func(context.Context, []eventstore.Record) ([]codec.Envelope, error)

// Commit writes events in one transaction, and moves a checkpoint to through. See Batch for flushEach.
type Commit func(ctx context.Context, events []codec.Envelope, through eventstore.Position, flushEach bool) error

// Chunk is a part of the log that was decoded ahead of being applied.
type Chunk struct {
	eventstore.Batch
	decode Decoder
	events []codec.Envelope
	err    error
}

// Decode makes a Chunk. If a record cannot be decoded, Apply says so, after applying those before it.
func Decode(ctx context.Context, decode Decoder, batch eventstore.Batch) *Chunk {
	events, err := decode(ctx, batch.Records)
	return &Chunk{Batch: batch, decode: decode, events: events, err: err}
}

// Extend adds the chunk that follows.
func (c *Chunk) Extend(next *Chunk) {
	c.Records = slices.Concat(c.Records, next.Records)
	c.Through = next.Through
	c.events = append(c.events, next.events...)
	c.err = cmp.Or(c.err, next.err)
}

// Apply commits the chunk. If that fails it bisects, so that all before a bad event is applied and the error
// names that event.
func (c *Chunk) Apply(ctx context.Context, commit Commit) error {
	err := c.try(ctx, commit, false)
	if !c.mayHoldCause(err) {
		return err
	}
	if half := middle(c.Records); half > 0 {
		first := eventstore.Batch{Records: c.Records[:half], Through: c.Records[half-1].Position}
		if err := Decode(ctx, c.decode, first).Apply(ctx, commit); err != nil {
			return err
		}
		second := eventstore.Batch{Records: c.Records[half:], Through: c.Through}
		return Decode(ctx, c.decode, second).Apply(ctx, commit)
	}
	// One event is left. A last try finds out which model fails on it.
	err = Decode(ctx, c.decode, c.Batch).try(ctx, commit, true)
	if !c.mayHoldCause(err) {
		return err
	}
	return newEventError(c.Records[0], err)
}

func (c *Chunk) try(ctx context.Context, commit Commit, flushEach bool) error {
	if c.err != nil {
		return c.err
	}
	return commit(ctx, c.events, c.Through, flushEach)
}

// mayHoldCause reports whether an error can be due to the chunk's events, or to their number.
func (c *Chunk) mayHoldCause(err error) bool {
	return err != nil && len(c.Records) > 0 && (!IsTransient(err) || pg.IsTooSlow(err))
}

// middle returns where to halve records: between two appends, unless they are all of one.
func middle(records []eventstore.Record) int {
	half := len(records) / 2
	for distance := range half + 1 {
		for _, at := range []int{half - distance, half + distance} {
			if 0 < at && at < len(records) && !codec.HasMore(records[at-1]) {
				return at
			}
		}
	}
	return half
}

// Send passes a value to the next stage of a pipeline, unless ctx ends first.
func Send[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
