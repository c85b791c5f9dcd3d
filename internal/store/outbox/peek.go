package outbox

import (
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Entry is a stored item, opened.
type Entry struct {
	ID      uuid.UUID
	Payload []byte
}

// Peek returns a topic's live items for one destination, or for all if that is empty, and leaves
// them in place. The last to fall due comes first: on a topic that nobody takes from, the newest.
func (o *Outbox) Peek(ctx context.Context, topic Topic, destination string, limit int) ([]Entry, error) {
	filter, args := "", []any{topic, limit}
	if destination != "" {
		filter, args = "AND destination = $3", append(args, o.hash(destination))
	}
	rows, _ := o.pool.Query(ctx, `
		SELECT id, payload FROM outbox
		WHERE topic = $1 AND expires_at > now() `+filter+`
		ORDER BY due_at DESC LIMIT $2`,
		args...)
	entries, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (e Entry, err error) {
		if err = row.Scan(&e.ID, &e.Payload); err == nil {
			e.Payload, err = o.sealing.Open(e.Payload, e.ID[:])
		}
		return e, err
	})
	if err != nil {
		return nil, fmt.Errorf("read the outbox: %w", err)
	}
	return entries, nil
}
