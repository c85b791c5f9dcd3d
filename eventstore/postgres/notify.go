package postgres

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
)

// Notifications only wake the followers of other instances early. Those also poll, so a failure
// in this file costs nothing but time, and is not reported.
const (
	channel = "rollbook_log"
	// notifyInterval spaces notifications out under load, where one for each commit would wake every
	// instance each time.
	notifyInterval = 25 * time.Millisecond
)

// notify tells the other instances when this one has appended.
func (s *Store) notify(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-s.appended:
			sending, cancel := context.WithTimeout(ctx, readTimeout)
			_, _ = s.pool.Exec(sending, `SELECT pg_notify($1, $2)`, channel, strconv.FormatInt(s.tail.latest(), 10))
			cancel()
			sleep(ctx, notifyInterval)
		case <-ctx.Done():
		}
	}
}

// listen wakes followers when another instance appends, except behind a pooler.
func (s *Store) listen(ctx context.Context) {
	for ctx.Err() == nil && !errors.Is(s.relayNotifications(ctx), pg.ErrPooled) {
		sleep(ctx, time.Second)
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

func (s *Store) relayNotifications(ctx context.Context) error {
	conn, err := pg.TakeSession(ctx, s.pool)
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
