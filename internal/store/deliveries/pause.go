package deliveries

import (
	"context"
	"fmt"
	"time"
)

// Pause keeps all instances from taking an endpoint's deliveries for a while.
func (q *Queue) Pause(ctx context.Context, tenant, endpoint string, wait time.Duration) error {
	const pause = `UPDATE webhook_filters SET paused_until = now() + $3 WHERE tenant = $1 AND endpoint = $2`
	if _, err := q.pool.Exec(ctx, pause, tenant, endpoint, wait); err != nil {
		return fmt.Errorf("pause a webhook: %w", err)
	}
	return nil
}

func (q *Queue) resume(ctx context.Context, tenant, endpoint string) error {
	defer q.announce()
	const resume = `UPDATE webhook_filters SET paused_until = NULL WHERE tenant = $1 AND endpoint = $2`
	if _, err := q.pool.Exec(ctx, resume, tenant, endpoint); err != nil {
		return fmt.Errorf("resume a webhook: %w", err)
	}
	return nil
}
