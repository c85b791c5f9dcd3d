package projections

import (
	"context"
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// batch applies events to read models, live or shadow, in a transaction. The reads of all models
// share a round trip, as do their writes, unless the batch is careful.
type batch struct {
	tx      *pg.Tx
	careful bool
}

// prepared queues a model's writes for the events after a position.
type prepared func(after eventstore.Position) error

// prepare queues a model's reads. They must be flushed before the result is called.
func (b batch) prepare(ctx context.Context, model projection, schema string, events []codec.Envelope) (prepared, error) {
	tx, relevant := newTx(ctx, b.tx, schema), model.relevant(events)
	if len(relevant) == 0 {
		return func(eventstore.Position) error { return nil }, nil
	}
	var write writer
	err := b.as(ctx, model, func() error {
		write = model.Prepare(tx, relevant)
		return nil
	})
	return func(after eventstore.Position) error {
		first := slices.IndexFunc(relevant, func(e codec.Envelope) bool { return e.Position.After(after) })
		if first < 0 {
			return nil
		}
		return b.as(ctx, model, func() error { return write(tx, relevant[first:]) })
	}, err
}

// as runs a model's code. A panic becomes an error, or a rebuild that met one would end each instance that took it over.
func (b batch) as(ctx context.Context, model projection, run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = modelError{model.Name, err}
		}
	}()
	if err := run(); err != nil || !b.careful {
		return err
	}
	return b.tx.Flush(ctx)
}
