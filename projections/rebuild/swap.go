package rebuild

import (
	"context"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

const (
	// swapTimeout is the longest that a swap holds up writes. They wait five seconds before they fail.
	swapTimeout = 2 * time.Second
	// maxSwapRecords is the most of the log that a swap applies meanwhile.
	maxSwapRecords = 1000
)

// swap applies the last events under the live models' locks, and puts the shadows in their place.
// A trailing model too starts at the awaited models' checkpoint.
//
// Renaming a schema locks no table, so no query waits. PostgreSQL plans each prepared statement anew
// for transactions that start after it, and one that started before needs no later write.
func (j *job) swap(ctx context.Context, shadows []*shadow) error {
	var at eventstore.Position
	err := pg.Transact(ctx, j.writer, apply.StatementTimeout, func(tx *pg.Tx) error {
		tx.Lock(pg.LockProjections)
		tx.Lock(pg.LockTrailing)
		state, err := catalog.Read(ctx, tx, j.Models)
		if err != nil {
			return err
		}
		if state.CheckVersions() != nil {
			return apply.ErrReplayChanged
		}
		ctx, cancel := context.WithTimeout(ctx, swapTimeout)
		defer cancel()
		if at, err = j.target(ctx, state); err != nil {
			return err
		}
		if err := j.writeRest(ctx, tx, shadows, at, maxSwapRecords); err != nil {
			return err
		}
		for _, s := range shadows {
			if err := s.promote(ctx, tx, at); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, s := range shadows {
		j.Logger.Info("rebuilt a read model", "projection", s.Name, "position", at.String())
	}
	return nil
}

// promote makes the shadow the live model, at a position, and ends its replay.
func (s *shadow) promote(ctx context.Context, tx *pg.Tx, at eventstore.Position) error {
	tx.Queue(`DELETE FROM replays WHERE id = $1 AND position = $2`, s.Replay.ID, s.position.String()).Exec(expectReplay)
	catalog.SetCheckpoint(tx, s.Projection, at)
	return tx.Script(ctx, fmt.Sprintf(`
		CREATE SCHEMA IF NOT EXISTS %[1]s;
		ALTER SCHEMA %[1]s RENAME TO %[2]s;
		ALTER SCHEMA %[3]s RENAME TO %[1]s;
		COMMENT ON SCHEMA %[1]s IS NULL`,
		s.Schema(), s.RetiredSchema(), s.ShadowSchema()))
}
