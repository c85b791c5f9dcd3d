package projections

import (
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// wholeWrites keeps reads from showing half a write. A store may end a run of the log inside an append,
// and then sends the rest at once.
type wholeWrites struct {
	// head is where the log was seen to end. Nothing is held there, or a log that was cut by hand would never be caught up with.
	head eventstore.Position
	held []eventstore.Record
}

// of returns a run with what was held back before, and without an unfinished append. It may be the zero Batch.
func (w *wholeWrites) of(run eventstore.Batch) eventstore.Batch {
	records := run.Records
	if len(w.held) > 0 {
		records = slices.Concat(w.held, records)
	}
	n := len(records)
	for n > 0 && records[n-1].Position != w.head && codec.HasMore(records[n-1]) {
		n--
	}
	switch w.held = slices.Clone(records[n:]); n {
	case len(records):
		return eventstore.Batch{Records: records, Through: run.Through}
	case 0:
		return eventstore.Batch{}
	}
	return eventstore.Batch{Records: records[:n], Through: records[n-1].Position}
}
