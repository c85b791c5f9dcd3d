// Package deliveries is the queue and the record of webhook deliveries, which all instances share.
// It names events and never holds their data, so an erasure has nothing to clear here.
package deliveries

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	txTimeout = 10 * time.Second
	// batchSize bounds the rows that one statement changes, so that it holds no lock for long.
	batchSize = 1000
	// retention is how long a delivery is kept once it has ended.
	retention = 30 * 24 * time.Hour
)

// ErrNotFound means that the event was never queued for the endpoint, or that its delivery has expired.
var ErrNotFound = domain.Errorf(domain.CodeNotFound, "delivery not found")

// State is how a delivery stands.
type State string

// The states of a delivery.
const (
	Pending   State = "pending"
	Delivered State = "delivered"
	Failed    State = "failed"
)

// ParseState reads a state in any case.
func ParseState(s string) (State, error) { return domain.OneOf(s, Pending, Delivered, Failed) }

// Delivery is the sending of one event to one endpoint.
type Delivery struct {
	Tenant, Endpoint string
	// Serial rises in the log's order.
	Serial            int64
	EventID           uuid.UUID
	EventType, Stream string
	Version           int64
	State             State
	// Tries counts the Attempts since the last redelivery.
	Attempts, Tries int
	// What follows is zero where it does not apply.
	LastStatus                      int
	LastError                       string
	LastAttemptAt, DueAt, CreatedAt time.Time
}

const columns = `tenant, endpoint, serial, event_id, event_type, stream, version, state, attempts, tries,
	last_status, last_error, last_attempt_at, due_at, created_at`

// byKey selects one row. It hides the endpoint from the planner, which could take it for a reason to use another index.
const byKey = `event_id = $1 AND endpoint || '' = $2`

func scan(row pgx.CollectableRow) (d Delivery, err error) {
	var attempted, due pgtype.Timestamptz
	err = row.Scan(&d.Tenant, &d.Endpoint, &d.Serial, &d.EventID, &d.EventType, &d.Stream, &d.Version, &d.State,
		&d.Attempts, &d.Tries, &d.LastStatus, &d.LastError, &attempted, &due, &d.CreatedAt)
	d.LastAttemptAt, d.DueAt = attempted.Time, due.Time
	return d, err
}

// Queue reads and changes the deliveries.
type Queue struct {
	pool     *pgxpool.Pool
	arrivals chan struct{}
}

// New returns a Queue on a migrated database.
func New(pool *pgxpool.Pool) *Queue { return &Queue{pool: pool, arrivals: make(chan struct{}, 1)} }

// Arrivals signals that this instance has made deliveries due. It serves one receiver, who must also poll.
func (q *Queue) Arrivals() <-chan struct{} { return q.arrivals }

func (q *Queue) announce() {
	select {
	case q.arrivals <- struct{}{}:
	default:
	}
}

// update durably changes one row and returns it, or nil if none matched.
func (q *Queue) update(ctx context.Context, sql string, args ...any) (*Delivery, error) {
	var changed []Delivery
	err := pg.Transact(ctx, q.pool, txTimeout, func(tx *pg.Tx) error {
		tx.Queue(sql+` RETURNING `+columns, args...).Query(func(rows pgx.Rows) (err error) {
			changed, err = pgx.CollectRows(rows, scan)
			return err
		})
		return nil
	})
	switch {
	case err != nil:
		return nil, fmt.Errorf("update a delivery: %w", err)
	case len(changed) == 0:
		return nil, nil
	}
	return &changed[0], nil
}

// List returns an endpoint's deliveries, newest first. An empty state and a nil serial select all.
func List(
	ctx context.Context, pool *pgxpool.Pool, endpoint string, state State, beforeSerial *int64, limit int,
) ([]Delivery, error) {
	states := []State{state}
	if state == "" {
		states = []State{Pending, Delivered, Failed}
	}
	found, err := pg.Scan(ctx, pool, `
		SELECT d.* FROM unnest($2::text[]) AS wanted, LATERAL (
			SELECT `+columns+` FROM webhook_deliveries
			WHERE state = wanted AND endpoint = $1 AND serial < coalesce($3::bigint, 9223372036854775807)
			ORDER BY serial DESC LIMIT $4) d
		ORDER BY serial DESC LIMIT $4`,
		[]any{endpoint, states, beforeSerial, limit}, scan)
	if err != nil {
		return nil, fmt.Errorf("list deliveries: %w", err)
	}
	return found, nil
}
