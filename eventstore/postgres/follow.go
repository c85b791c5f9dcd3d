package postgres

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	channel     = "rollbook_log"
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
		records, behind, moved := s.tail.since(number(after))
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

// listen wakes followers when another instance appends. They also poll, so a failure here
// costs only time, and is retried without a report.
func (s *Store) listen(ctx context.Context) {
	for {
		_ = s.relayNotifications(ctx)
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return
		}
	}
}

func (s *Store) relayNotifications(ctx context.Context) error {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, "LISTEN "+channel); err != nil {
		return err
	}
	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return err
		}
		if head, err := strconv.ParseInt(notification.Payload, 10, 64); err == nil {
			s.tail.announce(head)
		}
	}
}
