package esdb

import (
	"context"
	"errors"
	"fmt"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

// Append implements eventstore.Store.
func (s *Store) Append(ctx context.Context, a eventstore.Append) (eventstore.Position, error) {
	if err := a.Validate(); err != nil {
		return eventstore.Position{}, err
	}
	if a.DataKey != nil {
		return eventstore.Position{}, errors.New("EventStoreDB cannot store a data key with an append")
	}
	if _, err := s.ensureOrigin(ctx); err != nil {
		return eventstore.Position{}, err
	}
	return s.claims.append(ctx, a)
}

// StoresKeys implements eventstore.Store. Keys must be erasable, so they stay in PostgreSQL.
func (s *Store) StoresKeys() bool { return false }

// write appends to a stream by its name on the server. The server takes the same ids at the same version for a retry.
func (s *Store) write(
	ctx context.Context, stream string, expected int64, events ...eventstore.Event,
) (eventstore.Position, error) {
	options := client.AppendToStreamOptions{ExpectedRevision: client.NoStream{}}
	if expected > 0 {
		options.ExpectedRevision = client.Revision(uint64(expected - 1))
	}
	proposed := make([]client.EventData, len(events))
	for i, e := range events {
		proposed[i] = client.EventData{EventID: e.ID, EventType: e.Type, Metadata: e.Metadata, Data: e.Data}
	}
	var at eventstore.Position
	err := s.pool.do(ctx, func(ctx context.Context, c conn) error {
		ctx, stop := withDelayedCancel(ctx)
		defer stop()
		result, err := c.AppendToStream(ctx, stream, options, proposed...)
		if err == nil {
			at = eventstore.Position{Major: result.CommitPosition, Minor: result.PreparePosition}
		}
		return err
	})
	hasPosition := at.Major != 0 && at.Major == at.Minor && isValidPosition(at)
	if err != nil || hasPosition {
		return at, err
	}

	// The answer to a retry may hold no position, or half of one.
	version := expected + int64(len(events))
	stored, err := s.read(ctx, stream, version-1, 1)
	if err != nil {
		return eventstore.Position{}, err
	}
	if len(stored) == 0 {
		return eventstore.Position{}, fmt.Errorf("%w: version %d of %s was confirmed, but cannot be read",
			eventstore.ErrUnavailable, version, stream)
	}
	return stored[0].Position, nil
}

// withDelayedCancel returns a context that ends a moment after ctx, or at once if that has ended. The client has a data
// race when an append is cancelled between its first messages, which are sent within microseconds.
func withDelayedCancel(ctx context.Context) (_ context.Context, stop func()) {
	const delay = 50 * time.Millisecond
	if ctx.Err() != nil {
		return ctx, func() {}
	}
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	unwatch := context.AfterFunc(ctx, func() { time.AfterFunc(delay, cancel) })
	return later, func() {
		unwatch()
		cancel()
	}
}
