package esdb

import (
	"context"
	"errors"
	"fmt"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	// checkpointEntries is how many entries of $all the server may pass over before it says how far it is.
	checkpointEntries = 256
	resubscribePause  = 20 * time.Millisecond
)

// Follow implements eventstore.Store.
// A subscription that is dropped is made again; one that cannot be made is an error.
func (s *Store) Follow(ctx context.Context, after eventstore.Position, handle func(eventstore.Batch) error) error {
	origin, err := s.ensureOrigin(ctx)
	if err != nil {
		return err
	}
	if origin.After(after) {
		after = origin
	}
	for failures := 0; ; {
		sub := s.subscribe(ctx, after)
		if err := sub.deliver(ctx, &after, handle); err != nil {
			return err
		}
		failures++
		if sub.confirmed {
			failures = 0
		}
		if !errors.Is(sub.err, eventstore.ErrUnavailable) || failures > 1 {
			return sub.err
		}
		if err := sleep(ctx, resubscribePause); err != nil {
			return err
		}
		if reaches, err := s.Reaches(ctx, after); err != nil {
			return err
		} else if !reaches {
			return fmt.Errorf("the log in EventStoreDB no longer reaches position %s", after)
		}
	}
}

// subscription receives in the background, so that what arrives while one batch is handled makes up the next.
type subscription struct {
	// next holds the batch that is waiting. It is closed when the subscription has ended.
	next      chan eventstore.Batch
	nextBytes int
	stop      context.CancelFunc
	// These two may be read once next is closed.
	confirmed bool
	err       error
}

func (s *Store) subscribe(ctx context.Context, after eventstore.Position) *subscription {
	sub := &subscription{next: make(chan eventstore.Batch, 1)}
	ctx, sub.stop = context.WithCancel(ctx)
	go func() {
		defer close(sub.next)
		sub.err = s.pool.use(ctx, func(ctx context.Context, c conn) error {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			defer context.AfterFunc(c.epoch.ctx, cancel)()
			return sub.receive(ctx, c, s.names, after)
		})
	}()
	return sub
}

// deliver hands over batches until the subscription ends, and moves at past each.
// Its errors are those of ctx and handle.
func (sub *subscription) deliver(
	ctx context.Context, at *eventstore.Position, handle func(eventstore.Batch) error,
) error {
	defer func() {
		sub.stop()
		for range sub.next { //nolint:revive // It drains the channel.
		}
	}()
	for batch := range sub.next {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := handle(batch); err != nil {
			return err
		}
		*at = batch.Through
	}
	return contextErr(ctx)
}

func (sub *subscription) receive(ctx context.Context, c conn, names namespace, after eventstore.Position) error {
	// Version 23.10 skips the first entry that a read from the start would show, which may be a record of ours
	// unless the start is itself such an entry. What comes twice is dropped below.
	start, err := c.entryBefore(ctx, fromPosition(after))
	if err != nil {
		return err
	}
	stream, err := c.SubscribeToAll(ctx, client.SubscribeToAllOptions{
		From: fromPosition(start),
		Filter: &client.SubscriptionFilter{
			Type:     client.StreamFilterType,
			Prefixes: []string{names.stream("")},
		},
		MaxSearchWindow: checkpointEntries,
	})
	if err != nil {
		return err
	}
	defer func() { _ = stream.Close() }()
	sub.confirmed = true
	for {
		var records []eventstore.Record
		var through eventstore.Position
		switch message := stream.Recv(); {
		case message.SubscriptionDropped != nil:
			return message.SubscriptionDropped.Error
		case message.CheckPointReached != nil:
			through = toCheckpoint(*message.CheckPointReached)
		case message.EventAppeared != nil:
			r := toRecord(message.EventAppeared)
			through = r.Position
			if names.contains(r) {
				records = append(records, names.strip(r))
			}
		}
		if isValidPosition(through) && through.After(after) {
			after = through
			sub.add(records, through)
		}
	}
}

// add extends the waiting batch. If that is full, add blocks until it is taken, which holds the server back.
func (sub *subscription) add(records []eventstore.Record, through eventstore.Position) {
	var batch eventstore.Batch
	select {
	case batch = <-sub.next:
		if len(batch.Records) >= pageSize || sub.nextBytes >= pageBytes {
			sub.next <- batch
			batch, sub.nextBytes = eventstore.Batch{}, 0
		}
	default:
		sub.nextBytes = 0
	}
	for _, r := range records {
		sub.nextBytes += r.Size()
	}
	sub.next <- eventstore.Batch{Records: append(batch.Records, records...), Through: through}
}
