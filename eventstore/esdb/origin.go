package esdb

import (
	"context"
	"errors"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// origin returns a position before all of the namespace's events, or nil if it has none.
// It spares readers the part of a shared server's log that is older than this installation.
func (s *Store) origin(ctx context.Context) (origin *eventstore.Position, err error) {
	current, _ := s.pool.state()
	if origin = current.origin.Load(); origin != nil {
		return origin, ctx.Err()
	}
	err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
		found, err := c.readStream(ctx, s.names.origin(), client.ReadStreamOptions{}, 1)
		if len(found) > 0 {
			origin = &found[0].Position
			c.epoch.origin.Store(origin)
		}
		return err
	})
	return origin, err
}

func (s *Store) ensureOrigin(ctx context.Context) (eventstore.Position, error) {
	origin, err := s.origin(ctx)
	if err == nil && origin == nil {
		_, err = s.write(ctx, s.names.origin(), 0, eventstore.Event{ID: uuid.New(), Type: "log.begun"})
		if err == nil || errors.Is(err, eventstore.ErrWrongVersion) {
			origin, err = s.origin(ctx)
		}
	}
	if err != nil {
		return eventstore.Position{}, err
	}
	if origin == nil {
		return eventstore.Position{}, errors.New("the stream " + s.names.origin() + " has been deleted from EventStoreDB")
	}
	return *origin, nil
}
