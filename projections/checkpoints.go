package projections

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/database"
)

// checkpoint is how far a projection has come.
type checkpoint struct {
	version  int
	position eventstore.Position
}

// queueCheckpoints takes the projections' lock and reads their checkpoints, by name.
func queueCheckpoints(tx *database.Tx) map[string]checkpoint {
	tx.Lock(database.LockProjections)
	checkpoints := map[string]checkpoint{}
	var name, position string
	var c checkpoint
	tx.QueueRows(`SELECT projection, version, position FROM checkpoints`, nil, []any{&name, &c.version, &position},
		func() (err error) {
			c.position, err = eventstore.ParsePosition(position)
			checkpoints[name] = c
			return err
		})
	return checkpoints
}

// setUp makes anew each read model that is missing or outdated, and returns the earliest and the latest checkpoint.
func (p *Projector) setUp(ctx context.Context) (earliest, latest eventstore.Position, err error) {
	err = database.Transact(ctx, p.pool, time.Minute, func(tx *database.Tx) error {
		checkpoints := queueCheckpoints(tx)
		present := make([]bool, len(all))
		for i, model := range all {
			tx.Queue(`SELECT to_regnamespace($1) IS NOT NULL`, model.schema()).
				QueryRow(func(row pgx.Row) error { return row.Scan(&present[i]) })
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		for i, model := range all {
			c := checkpoints[model.name]
			if c.version > model.version {
				return model.errVersion(c)
			}
			if c.version < model.version || !present[i] {
				if err := recreate(ctx, tx, model); err != nil {
					return fmt.Errorf("create the read model %s: %w", model.name, err)
				}
				c = checkpoint{}
			}
			if i == 0 || earliest.After(c.position) {
				earliest = c.position
			}
			if c.position.After(latest) {
				latest = c.position
			}
		}
		return nil
	})
	return earliest, latest, err
}

func recreate(ctx context.Context, tx *database.Tx, model projection) error {
	tx.Queue(`
		INSERT INTO checkpoints (projection, version, position) VALUES ($1, $2, $3)
		ON CONFLICT (projection) DO UPDATE SET version = excluded.version, position = excluded.position`,
		model.name, model.version, eventstore.Position{}.String())
	return tx.Script(ctx, fmt.Sprintf(`DROP SCHEMA IF EXISTS %[1]s CASCADE; CREATE SCHEMA %[1]s;`, model.schema())+
		qualify(model.tables, model.schema()))
}

var errOutdated = errors.New("a newer Rollbook")

func (p projection) errVersion(c checkpoint) error {
	return fmt.Errorf("%w took the read model %s to version %d, and this one knows only %d", errOutdated, p.name, c.version, p.version)
}
