package deliveries

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// CatchUp queues all of the log that lies after the checkpoint. No instance may be running.
func (q *Queue) CatchUp(ctx context.Context, log eventstore.Store, keys codec.Keys) error {
	const runLength = 500
	for {
		after, err := q.Checkpoint(ctx)
		if err != nil {
			return err
		}
		records, err := log.ReadAll(ctx, after, runLength)
		if err != nil || len(records) == 0 {
			return err
		}
		run := Run{After: after, Batch: eventstore.Batch{Records: records, Through: records[len(records)-1].Position}}
		if err := q.FanOut(ctx, keys, run); err != nil {
			return err
		}
	}
}

// FailPending ends every delivery that waits. Each can be redelivered, as after any failure.
func (q *Queue) FailPending(ctx context.Context, reason string) error {
	_, err := q.pool.Exec(ctx, `
		UPDATE webhook_deliveries SET state = 'failed', last_error = $1, due_at = NULL, expires_at = now() + $2
		WHERE state = 'pending'`,
		reason, retention)
	if err != nil {
		return fmt.Errorf("end the pending deliveries: %w", err)
	}
	return nil
}
