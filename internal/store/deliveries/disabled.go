package deliveries

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/pg"
)

// ExtendRetention keeps failed deliveries from expiring while they cannot be sent again, as their endpoint is
// disabled, and for the usual time after that. It must succeed before each pg.Sweep.
func (q *Queue) ExtendRetention(ctx context.Context) error {
	for {
		tag, err := q.pool.Exec(ctx, `
			UPDATE webhook_deliveries SET expires_at = now() + $1
			WHERE ctid = ANY (ARRAY(
				SELECT d.ctid FROM webhook_deliveries d JOIN webhook_filters f USING (tenant, endpoint)
				WHERE d.expires_at < now() + interval '1 day' AND d.state = 'failed'
					AND (f.disabled OR f.reenabled_at > now() - $1::interval)
				LIMIT $2 FOR UPDATE OF d))`,
			retention, batchSize)
		if err != nil {
			return fmt.Errorf("keep the deliveries of disabled webhooks: %w", err)
		}
		if tag.RowsAffected() < batchSize {
			return nil
		}
	}
}

// AddDisabledFilters gives a filter to each disabled endpoint that has none, as in a database or a backup whose
// schema was 6 or earlier. The read models must have caught up.
func (q *Queue) AddDisabledFilters(ctx context.Context) error {
	const missing = `
		SELECT tenant, id, ARRAY(SELECT json_array_elements_text(settings->'eventTypes')), true
		FROM rollbook_webhooks.endpoints e
		WHERE (settings->>'disabled')::boolean
			AND NOT EXISTS (SELECT FROM webhook_filters f WHERE f.tenant = e.tenant AND f.endpoint = e.id)`
	var needed bool
	err := q.pool.QueryRow(ctx, `SELECT EXISTS (`+missing+`)`).Scan(&needed)
	if err == nil && needed {
		// The checkpoint is never ahead of the read model.
		// So while it is held, a deletion that this misses is still to come.
		err = pg.Transact(ctx, q.pool, txTimeout, func(tx *pg.Tx) error {
			QueueHold(tx)
			tx.Queue(`INSERT INTO webhook_filters (tenant, endpoint, event_types, disabled) ` + missing + ` ON CONFLICT DO NOTHING`)
			return nil
		})
	}
	if err != nil {
		return fmt.Errorf("find the disabled webhooks: %w", err)
	}
	return nil
}
