package esdb

import (
	"context"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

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
	for count, done := 4, false; !done && err == nil; count = min(8*count, pageLength) {
		err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
			var from client.AllPosition = client.End{}
			if passed != nil {
				from = fromPosition(passed.oldest)
			}
			known := c.epoch.foreign.Load()
			seen, err := c.scan(ctx, client.Backwards, from, count, func(r eventstore.Record) bool {
				if s.names.holds(r) {
					head = r.Position
				}
				if done = s.names.holds(r) || !r.Position.After(*origin); done {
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

// Reaches implements eventstore.Store. A checkpoint may lie beyond Head, at an entry that is not
// ours and has since been scavenged, so all that can be asked is that the server reads on from there.
func (s *Store) Reaches(ctx context.Context, p eventstore.Position) (reaches bool, err error) {
	if p == (eventstore.Position{}) {
		return true, nil
	}
	origin, err := s.origin(ctx)
	if err != nil || origin == nil {
		return false, err
	}
	err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
		_, err := c.scan(ctx, client.Backwards, client.End{}, 1, func(last eventstore.Record) bool {
			reaches = !p.After(last.Position)
			return true
		})
		if err != nil || !reaches {
			return err
		}
		_, err = c.scan(ctx, client.Forwards, fromPosition(p), 1, func(eventstore.Record) bool { return true })
		if code := status.Code(err); !mayPass(err) && (code == codes.InvalidArgument || code == codes.Unknown) {
			reaches, err = false, nil // No entry ever began there.
		}
		return err
	})
	return reaches && err == nil, err
}
