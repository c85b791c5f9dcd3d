package projections

import (
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

// checkpoint is how far a projection has come.
type checkpoint struct {
	version  int
	position eventstore.Position
}

// queueCheckpoints takes the projections' lock and reads their checkpoints, by name.
func queueCheckpoints(tx *pg.Tx) map[string]checkpoint {
	tx.Lock(pg.LockProjections)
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

func (p projection) queueCheckpoint(tx *pg.Tx, at eventstore.Position) {
	tx.Queue(`
		INSERT INTO checkpoints (projection, version, position) VALUES ($1, $2, $3)
		ON CONFLICT (projection) DO UPDATE SET version = excluded.version, position = excluded.position`,
		p.Name, p.Version, at.String())
}
