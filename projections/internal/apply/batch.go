// Package apply holds what the live engine and a rebuild share: giving events to models in a transaction,
// and finding the event and the model that a failure is due to.
package apply

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
)

// StatementTimeout bounds each statement of a batch, and so how long an instance that stalls holds up the others.
const StatementTimeout = 10 * time.Second

// Batch applies events to read models in a transaction. All models' reads share a round trip, as do their writes.
type Batch struct {
	Tx *pg.Tx
	// FlushEach gives each model its own round trips. That is slower, but an SQL error then names its model.
	FlushEach bool
}

// Write queues a model's writes for those of the prepared events that lie after a position.
type Write func(after eventstore.Position) error

// Prepare queues the reads of a model that lies in a schema. They must be flushed before the result is called.
func (b Batch) Prepare(ctx context.Context, m model.Projection, schema string, events []codec.Envelope) (Write, error) {
	events = handledBy(m, events)
	if len(events) == 0 {
		return func(eventstore.Position) error { return nil }, nil
	}
	tx := model.Tx{Tx: b.Tx, Schema: schema}
	var writer model.Writer
	err := b.call(ctx, m.Name, func() error {
		writer = m.Prepare(tx, events)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return func(after eventstore.Position) error {
		first := slices.IndexFunc(events, func(e codec.Envelope) bool { return e.Position.After(after) })
		if first < 0 {
			return nil
		}
		return b.call(ctx, m.Name, func() error { return writer(tx, events[first:]) })
	}, nil
}

// call runs a model's code. A panic becomes an error, or it would crash each instance that took the work over.
func (b Batch) call(ctx context.Context, name string, run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = ModelError{Name: name, Err: err}
		}
	}()
	if err := run(); err != nil || !b.FlushEach {
		return err
	}
	return b.Tx.Flush(ctx)
}

// handledBy returns the events that a projection handles. Envelopes are large, so it copies only if it must.
func handledBy(m model.Projection, events []codec.Envelope) []codec.Envelope {
	wanted := map[string]bool{}
	count := 0
	for i := range events {
		name := events[i].Event.EventName()
		if _, known := wanted[name]; !known {
			wanted[name] = m.Wants(name)
		}
		if wanted[name] {
			count++
		}
	}
	if count == len(events) {
		return events
	}
	handled := make([]codec.Envelope, 0, count)
	for i := range events {
		if wanted[events[i].Event.EventName()] {
			handled = append(handled, events[i])
		}
	}
	return handled
}
