package catalog

import (
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
)

// Checkpoint is how far a live model has come, and the version of the projection that built it.
type Checkpoint struct {
	Version  int
	Position eventstore.Position
}

// LockCheckpoints takes the lock of a group of models. After the next flush, the result holds all checkpoints by name.
func LockCheckpoints(tx *pg.Tx, lock pg.Lock) map[string]Checkpoint {
	tx.Lock(lock)
	checkpoints := map[string]Checkpoint{}
	var name, position string
	var c Checkpoint
	tx.QueueRows(`SELECT projection, version, position FROM checkpoints`, nil, []any{&name, &c.Version, &position},
		func() (err error) {
			c.Position, err = eventstore.ParsePosition(position)
			checkpoints[name] = c
			return err
		})
	return checkpoints
}

// SetCheckpoint records that a model is of this release's version, and at a position.
func SetCheckpoint(tx *pg.Tx, m model.Projection, at eventstore.Position) {
	tx.Queue(`
		INSERT INTO checkpoints (projection, version, position) VALUES ($1, $2, $3)
		ON CONFLICT (projection) DO UPDATE SET version = excluded.version, position = excluded.position`,
		m.Name, m.Version, at.String())
}
