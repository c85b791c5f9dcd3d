package projections

import (
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// wholeAppends keeps reads from showing half a write. A store may end a batch inside an append,
// and then sends the rest at once.
type wholeAppends struct {
	// head is where the log was seen to end. Nothing is held back there, or an instance would never
	// catch up with a log that was cut by hand.
	head eventstore.Position
	held []eventstore.Record
}

// next returns a batch with what was held back before, and without an unfinished append. It may be the zero Batch.
func (w *wholeAppends) next(batch eventstore.Batch) eventstore.Batch {
	records := batch.Records
	if len(w.held) > 0 {
		records = slices.Concat(w.held, records)
	}
	n := len(records)
	for n > 0 && records[n-1].Position != w.head && codec.HasMore(records[n-1]) {
		n--
	}
	w.held = slices.Clone(records[n:])
	switch n {
	case len(records):
		return eventstore.Batch{Records: records, Through: batch.Through}
	case 0:
		return eventstore.Batch{}
	}
	return eventstore.Batch{Records: records[:n], Through: records[n-1].Position}
}
