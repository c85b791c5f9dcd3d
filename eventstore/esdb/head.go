package esdb

import (
	"context"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

// span is a run of entries in $all, both ends included.
type span struct{ oldest, newest eventstore.Position }

func (s *span) contains(p eventstore.Position) bool {
	return s != nil && !s.oldest.After(p) && !p.After(s.newest)
}

// Head implements eventstore.Store.
//
// It reads $all backwards to our last record, and remembers the run of other entries that it passed.
// So no entry is passed twice, even by a search that runs out of time on a server that others keep busy.
func (s *Store) Head(ctx context.Context) (head eventstore.Position, err error) {
	origin, err := s.origin(ctx)
	if err != nil || origin == nil {
		return head, err
	}
	var passed *span
	for count, done := 4, false; !done && err == nil; count = min(8*count, pageSize) {
		err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
			var from client.AllPosition = client.End{}
			if passed != nil {
				from = fromPosition(passed.oldest)
			}
			known := c.epoch.foreign.Load()
			seen, err := c.scan(ctx, client.Backwards, from, count, func(r eventstore.Record) bool {
				if s.names.contains(r) {
					head = r.Position
				}
				done = s.names.contains(r) || !r.Position.After(*origin)
				if done {
					return false
				}
				longer := span{oldest: r.Position, newest: r.Position}
				if passed != nil {
					longer.newest = passed.newest
				}
				if known.contains(r.Position) {
					longer.oldest = known.oldest
				}
				passed = &longer
				return longer.oldest == r.Position
			})
			done = done || seen == 0 && err == nil
			// A run that has not met the known one yet would make us forget more than it tells.
			if passed != nil && (done || known == nil || passed.contains(known.oldest)) {
				c.epoch.foreign.Store(passed)
			}
			return err
		})
	}
	return head, err
}
