package projections

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/feed"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

// Renumbering translates the checkpoints for a log that has moved to another store,
// so that the read models need no replay.
type Renumbering struct {
	before map[string]catalog.Checkpoint
	after  map[string]eventstore.Position
}

// ReadRenumbering starts from the present checkpoints. No Projector may be running.
func ReadRenumbering(ctx context.Context, pool *pgxpool.Pool) (Renumbering, error) {
	r := Renumbering{after: map[string]eventstore.Position{}}
	err := pg.Transact(ctx, pool, time.Minute, func(tx *pg.Tx) error {
		r.before = catalog.LockCheckpoints(tx, pg.LockProjections)
		return nil
	})
	return r, err
}

// Note takes each event's old and new position, in the log's order.
func (r Renumbering) Note(from, to eventstore.Position) {
	for name, c := range r.before {
		if !from.After(c.Position) {
			r.after[name] = to
		}
	}
}

// Queue stores the translated checkpoints. An unfinished rebuild or check will start again.
func (r Renumbering) Queue(tx *pg.Tx) {
	tx.Queue(`UPDATE replays SET position = NULL, erased_through = NULL, progress = 0 WHERE running`)
	for name := range r.before {
		tx.Queue(`UPDATE checkpoints SET position = $2 WHERE projection = $1`, name, r.after[name].String())
	}
	// The feed's rows hold positions, so it alone is built anew.
	tx.Queue(`DELETE FROM checkpoints WHERE projection = $1`, feed.Projection.Name)
}
