package deliveries

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/pg"
)

const makeDue = `UPDATE webhook_deliveries SET state = 'pending', tries = 0, due_at = now(), expires_at = NULL`

// Redeliver makes a delivery due now, whatever its state. It ends a pause of its endpoint.
func (q *Queue) Redeliver(ctx context.Context, endpoint, eventID string) (Delivery, error) {
	d, err := q.update(ctx, makeDue+` WHERE `+byKey, eventID, endpoint)
	if d == nil {
		return Delivery{}, cmp.Or(err, ErrNotFound)
	}
	return *d, q.resume(ctx, d.Tenant, endpoint)
}

// RedeliverFailed is Redeliver for all of an endpoint's failed deliveries, oldest first. It returns their number.
func (q *Queue) RedeliverFailed(ctx context.Context, tenant, endpoint string) (total int, _ error) {
	// The serial moves on, so that a delivery which fails again meanwhile is not taken twice.
	const query = `
		WITH due AS (` + makeDue + ` WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM webhook_deliveries WHERE state = 'failed' AND endpoint = $1 AND serial > $2
			ORDER BY serial LIMIT $3 FOR UPDATE)) RETURNING serial)
		SELECT count(*), coalesce(max(serial), 0) FROM due`
	var count int
	var lastSerial int64
	for {
		err := pg.Transact(ctx, q.pool, txTimeout, func(tx *pg.Tx) error {
			tx.QueueRows(query, []any{endpoint, lastSerial, batchSize}, []any{&count, &lastSerial},
				func() error { return nil })
			return nil
		})
		if err != nil {
			return total, fmt.Errorf("make the failed deliveries due: %w", err)
		}
		if count == 0 {
			return total, q.resume(ctx, tenant, endpoint)
		}
		total += count
	}
}
