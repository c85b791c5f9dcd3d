package postgres

import (
	"cmp"
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	followLimit = 1000
	// pollInterval is how soon a follower sees another instance's append when no notification
	// arrives, as behind PgBouncer.
	pollInterval = 200 * time.Millisecond
	readTimeout  = 10 * time.Second
)

// Follow implements eventstore.Store.
func (s *Store) Follow(ctx context.Context, after eventstore.Position, handle func(eventstore.Batch) error) error {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for ask := true; ctx.Err() == nil; {
		records, behind, moved := s.tail.since(fromPosition(after))
		if len(records) == 0 && (ask || behind) {
			readCtx, cancel := context.WithTimeout(ctx, readTimeout)
			var err error
			records, err = s.ReadAll(readCtx, after, followLimit)
			cancel()
			if err != nil {
				return cmp.Or(ctx.Err(), err)
			}
			ask = len(records) > 0
		}
		if len(records) > 0 {
			after = records[len(records)-1].Position
			if err := handle(eventstore.Batch{Records: records, Through: after}); err != nil {
				return err
			}
			continue
		}
		select {
		case <-moved:
		case <-poll.C:
			ask = true
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
