package deliveries

import (
	"context"
	"fmt"
)

// CountPending returns the number of deliveries that have not ended, up to limit.
func (q *Queue) CountPending(ctx context.Context, limit int) (n int, _ error) {
	const query = `SELECT count(*) FROM (SELECT FROM webhook_deliveries WHERE due_at IS NOT NULL LIMIT $1) AS pending`
	if err := q.pool.QueryRow(ctx, query, limit).Scan(&n); err != nil {
		return 0, fmt.Errorf("count the pending deliveries: %w", err)
	}
	return n, nil
}
