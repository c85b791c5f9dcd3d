package projections

import (
	"cmp"
	"context"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// decoder opens records.
type decoder func(context.Context, []eventstore.Record) ([]codec.Envelope, error)

// opened is a run of the log with its events, unless they could not be decoded.
type opened struct {
	eventstore.Batch
	decode decoder
	events []codec.Envelope
	err    error
}

func (decode decoder) open(ctx context.Context, run eventstore.Batch) *opened {
	events, err := decode(ctx, run.Records)
	return &opened{run, decode, events, err}
}

// extend adds the run that follows.
func (o *opened) extend(next *opened) {
	o.Batch = eventstore.Batch{Records: slices.Concat(o.Records, next.Records), Through: next.Through}
	o.events, o.err = append(o.events, next.events...), cmp.Or(o.err, next.err)
}

// apply has commit write the events. If they fail, it goes on as orSplit does, and decodes each part anew.
func (o *opened) apply(ctx context.Context, commit func(events []codec.Envelope, through eventstore.Position, careful bool) error) error {
	return applier(func(records []eventstore.Record, through eventstore.Position, careful bool) error {
		events, err := o.events, o.err
		if careful || len(records) < len(o.Records) {
			events, err = o.decode(ctx, records)
		}
		if err != nil {
			return err
		}
		return commit(events, through, careful)
	}).orSplit(o.Records, o.Through)
}
