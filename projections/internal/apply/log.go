package apply

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// PageLength is the most records in a page.
const PageLength = 2000

// Pages yields the log after one position and through another, at which the last page ends.
func Pages(
	ctx context.Context, log eventstore.Store, after, through eventstore.Position,
) iter.Seq2[eventstore.Batch, error] {
	return func(yield func(eventstore.Batch, error) bool) {
		for through.After(after) {
			page, err := readPage(ctx, log, after, through)
			if !yield(page, err) || err != nil {
				return
			}
			after = page.Through
		}
	}
}

func readPage(
	ctx context.Context, log eventstore.Store, after, through eventstore.Position,
) (eventstore.Batch, error) {
	records, err := log.ReadAll(ctx, after, PageLength)
	if err != nil {
		return eventstore.Batch{}, err
	}
	beyond := slices.IndexFunc(records, func(r eventstore.Record) bool { return r.Position.After(through) })
	if beyond >= 0 {
		return eventstore.Batch{Records: records[:beyond], Through: through}, nil
	}
	if len(records) > 0 {
		return eventstore.Batch{Records: records, Through: records[len(records)-1].Position}, nil
	}
	// A checkpoint may lie after the last record, where the log holds entries that are not ours.
	reaches, err := log.Reaches(ctx, through)
	if err == nil && !reaches {
		err = fmt.Errorf("the event log ends before position %s", through)
	}
	return eventstore.Batch{Through: through}, err
}

// IsErasure reports whether a record is the erasure of a user or an organisation.
func IsErasure(r eventstore.Record) bool { return codec.IsErasure(r.Type) }

// Erasures returns the erasures among some events, with a deletion before that of each user. A personal model that
// has not come so far in the log is given those at once.
func Erasures(events []codec.Envelope) (early []codec.Envelope) {
	for i := range events {
		switch events[i].Event.(type) {
		case account.Closed:
			closed := events[i]
			closed.Early = true
			early = append(early, closed)
		case user.Erased:
			deleted := events[i]
			deleted.Event = user.Deleted{}
			early = append(early, deleted, events[i])
		}
	}
	return early
}
