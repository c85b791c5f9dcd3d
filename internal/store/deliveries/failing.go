package deliveries

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

// Failing returns, for each of some endpoints whose latest finished attempt failed, the delivery of that attempt.
// It looks at the newest deliveries in each state, and at the oldest, which are the ones tried during a backlog.
func Failing(ctx context.Context, pool *pgxpool.Pool, endpoints []string) ([]Delivery, error) {
	const (
		inState = `SELECT ` + columns + ` FROM webhook_deliveries WHERE state = s.wanted AND endpoint = e.id`
		window  = 100
	)
	found, err := pg.Scan(ctx, pool, `
		SELECT latest.* FROM unnest($1::text[]) AS e (id), LATERAL (
			SELECT d.* FROM unnest($2::text[]) AS s (wanted), LATERAL (
				(`+inState+` ORDER BY serial DESC LIMIT $3) UNION ALL (`+inState+` ORDER BY serial LIMIT $3)) d
			WHERE d.last_attempt_at IS NOT NULL AND (d.last_status <> 0 OR d.last_error <> '')
			ORDER BY d.last_attempt_at DESC LIMIT 1) latest
		WHERE latest.state <> 'delivered' AND (latest.last_error <> '' OR latest.last_status NOT BETWEEN 200 AND 299)`,
		[]any{endpoints, []State{Pending, Delivered, Failed}, window}, scan)
	if err != nil {
		return nil, fmt.Errorf("find the failing webhooks: %w", err)
	}
	return found, nil
}
