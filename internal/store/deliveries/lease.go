package deliveries

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg"
)

// selectNext steps through the index from one endpoint to the next, so that it costs the same
// whether one delivery waits for a dead endpoint or a million.
const selectNext = `
	WITH RECURSIVE heads AS (
		(SELECT tenant, endpoint, event_id, due_at FROM webhook_deliveries WHERE due_at IS NOT NULL
		 ORDER BY endpoint, due_at, serial LIMIT 1)
		UNION ALL
		SELECT next.* FROM heads, LATERAL (
			SELECT tenant, endpoint, event_id, due_at FROM webhook_deliveries
			WHERE due_at IS NOT NULL AND endpoint > heads.endpoint
			ORDER BY endpoint, due_at, serial LIMIT 1) next)
	SELECT endpoint, event_id, greatest(due_at, (
		SELECT paused_until FROM webhook_filters f WHERE f.tenant = heads.tenant AND f.endpoint = heads.endpoint)) - now() AS wait
	FROM heads WHERE endpoint <> ALL ($1) AND tenant <> ALL (coalesce($2::text[], '{}')) ORDER BY wait LIMIT 1`

// Take leases, for a term, the delivery that has been due longest, and passes over some tenants and the
// endpoints of those that the caller holds.
// If there is none, it returns how long to wait instead, which is at most poll.
func (q *Queue) Take(
	ctx context.Context, held []*Delivery, skipTenants []string, term, poll time.Duration,
) (*Delivery, time.Duration, error) {
	busy := make([]string, len(held))
	for i, d := range held {
		busy[i] = d.Endpoint
	}
	type head struct {
		Endpoint string
		EventID  uuid.UUID
		Wait     time.Duration
	}
	next, err := pg.Scan(ctx, q.pool, selectNext, []any{busy, skipTenants}, pgx.RowToStructByPos[head])
	switch {
	case err != nil:
		return nil, 0, fmt.Errorf("find the next delivery: %w", err)
	case len(next) == 0:
		return nil, poll, nil
	case next[0].Wait > 0:
		return nil, min(next[0].Wait, poll), nil
	}
	taken, err := q.update(ctx, `
		UPDATE webhook_deliveries SET attempts = attempts + 1, tries = tries + 1, last_attempt_at = now(), due_at = now() + $3
		WHERE `+byKey+` AND (due_at <= now()) IS TRUE`, // IS TRUE hides it from the planner too.
		next[0].EventID, next[0].Endpoint, term)
	return taken, 0, err
}

// Outcome is what an attempt leaves behind.
type Outcome struct {
	State State
	// Status is that of the reply, if there was one.
	Status int
	Error  string
	// Wait is the time until the next attempt, for one that is still Pending.
	Wait time.Duration
}

// RecordOutcome stores the outcome of an attempt, unless the delivery has since been taken or asked for again.
func (q *Queue) RecordOutcome(ctx context.Context, d *Delivery, o Outcome) error {
	due, expiry := &o.Wait, (*time.Duration)(nil)
	if o.State != Pending {
		due, expiry = nil, new(retention)
	}
	_, err := q.update(ctx, `
		UPDATE webhook_deliveries
		SET state = $5, last_status = $6, last_error = $7, due_at = now() + $8::interval, expires_at = now() + $9::interval
		WHERE `+byKey+` AND attempts = $3 AND tries = $4`,
		d.EventID, d.Endpoint, d.Attempts, d.Tries, o.State, o.Status, o.Error, due, expiry)
	return err
}
