package outbox

import (
	"context"
	"fmt"
)

// Count returns the number of a topic's live items, up to limit.
func (o *Outbox) Count(ctx context.Context, topic Topic, limit int) (n int, _ error) {
	const query = `SELECT count(*) FROM (SELECT FROM outbox WHERE topic = $1 AND expires_at > now() LIMIT $2) AS live`
	if err := o.pool.QueryRow(ctx, query, topic, limit).Scan(&n); err != nil {
		return 0, fmt.Errorf("count the outbox: %w", err)
	}
	return n, nil
}
