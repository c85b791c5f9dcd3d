package outbox

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/internal/pg"
)

// Lease is the right to deliver one item for a while. It lives in the row, not in a connection, so
// it works through a transaction pooler and runs out by itself when its holder dies.
type Lease struct {
	ID     uuid.UUID
	Topic  Topic
	Tenant string
	// Attempt counts from 1. It also tells this lease from a later one on the same item.
	Attempt int

	destination, sealed []byte
}

// TakeOptions says what to take.
type TakeOptions struct {
	Topic Topic
	// LeaseDuration is how long the lease lasts unless it is postponed.
	LeaseDuration time.Duration
	// Held lists the caller's leases.
	// Their destinations are passed over, so that a slow one cannot take up all workers.
	Held []*Lease
	// SkipTenants lists the tenants whose items must wait.
	SkipTenants []string
	// Poll is the longest that the caller would wait before asking again.
	Poll time.Duration
}

// Take leases the item that has been due longest. If there is none, it returns how long to wait instead.
func (o *Outbox) Take(ctx context.Context, opts TakeOptions) (taken *Lease, wait time.Duration, err error) {
	busy := make([][]byte, len(opts.Held))
	for i, held := range opts.Held {
		busy[i] = held.destination
	}
	l := Lease{Topic: opts.Topic}
	err = pg.Transact(ctx, o.pool, txTimeout, func(tx *pg.Tx) error {
		tx.QueueRows(`
			UPDATE outbox SET attempts = attempts + 1, due_at = now() + $3
			WHERE id = (
				SELECT id FROM outbox
				WHERE topic = $1 AND due_at <= now() AND expires_at > now() AND destination <> ALL ($2)
				  AND tenant <> ALL (coalesce($4::text[], '{}'))
				ORDER BY due_at LIMIT 1
				FOR UPDATE SKIP LOCKED)
			RETURNING id, tenant, attempts, destination, payload`,
			[]any{opts.Topic, busy, opts.LeaseDuration, opts.SkipTenants},
			[]any{&l.ID, &l.Tenant, &l.Attempt, &l.destination, &l.sealed},
			func() error { taken = &l; return nil })
		tx.QueueRows(`SELECT least(min(due_at) - now(), $2) FROM outbox WHERE topic = $1 AND due_at > now()`,
			[]any{opts.Topic, opts.Poll}, []any{&wait}, func() error { return nil })
		return nil
	})
	if err != nil {
		return nil, 0, fmt.Errorf("take from the outbox: %w", err)
	}
	return taken, wait, nil
}

// Open returns the payload of a leased item.
func (o *Outbox) Open(l *Lease) ([]byte, error) { return o.sealing.Open(l.sealed, l.ID[:]) }

// Postpone makes the item due after a delay. That renews the lease, or sets the time of the next
// attempt. It reports false if the item is gone or has been leased again.
func (o *Outbox) Postpone(ctx context.Context, l *Lease, delay time.Duration) (held bool, err error) {
	return o.change(ctx, `UPDATE outbox SET due_at = now() + $4 WHERE id = $1 AND topic = $2 AND attempts = $3`,
		l.ID, l.Topic, l.Attempt, delay)
}

// Finish removes a delivered item, even if its lease has run out. One that was moved stays.
func (o *Outbox) Finish(ctx context.Context, l *Lease) error {
	_, err := o.change(ctx, `DELETE FROM outbox WHERE id = $1 AND topic = $2`, l.ID, l.Topic)
	return err
}

// Move puts an item on another topic, where it keeps its owner and its expiry.
func (o *Outbox) Move(ctx context.Context, id uuid.UUID, to Topic) error {
	_, err := o.change(ctx, `UPDATE outbox SET topic = $2, due_at = now() WHERE id = $1`, id, to)
	return err
}

func (o *Outbox) change(ctx context.Context, sql string, args ...any) (found bool, err error) {
	err = pg.Transact(ctx, o.pool, txTimeout, func(tx *pg.Tx) error {
		tx.Queue(sql, args...).Exec(func(tag pgconn.CommandTag) error {
			found = tag.RowsAffected() > 0
			return nil
		})
		return nil
	})
	if err != nil {
		return false, fmt.Errorf("update the outbox: %w", err)
	}
	return found, nil
}
