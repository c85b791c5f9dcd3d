package deliveries

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

// Checkpoint returns how far the log has been turned into deliveries.
func (q *Queue) Checkpoint(ctx context.Context) (eventstore.Position, error) {
	var position string
	if err := q.pool.QueryRow(ctx, `SELECT position FROM webhook_checkpoint`).Scan(&position); err != nil {
		return eventstore.Position{}, fmt.Errorf("read the checkpoint of webhooks: %w", err)
	}
	return eventstore.ParsePosition(position)
}

func queueCheckpoint(tx *pg.Tx, at eventstore.Position) {
	tx.Queue(`UPDATE webhook_checkpoint SET position = $1 WHERE only_row`, at.String())
}

// QueueHold keeps every FanOut waiting until the transaction ends.
func QueueHold(tx *pg.Tx) { tx.Queue(`SELECT FROM webhook_checkpoint WHERE only_row FOR SHARE`) }

// Renumbering translates the checkpoint for a log that moves to another store. Deliveries hold no position.
type Renumbering struct {
	before, after eventstore.Position
}

// ReadRenumbering starts from the present checkpoint. No instance may be running.
func ReadRenumbering(ctx context.Context, pool *pgxpool.Pool) (*Renumbering, error) {
	before, err := New(pool).Checkpoint(ctx)
	return &Renumbering{before: before}, err
}

// Note takes each event's old and new position, in the log's order.
func (r *Renumbering) Note(from, to eventstore.Position) {
	if !from.After(r.before) {
		r.after = to
	}
}

// Queue stores the translated checkpoint.
func (r *Renumbering) Queue(tx *pg.Tx) { queueCheckpoint(tx, r.after) }
