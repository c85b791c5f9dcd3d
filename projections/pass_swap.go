package projections

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	// swapLimit is the longest that a swap holds up writes, and well within their patience.
	swapLimit = 2 * time.Second
	// swapRecords is the most of the log that it applies meanwhile.
	swapRecords = 1000
)

var errFarBehind = errors.New("too much of the log is left")

// swap applies the last events under the live models' lock, and puts the shadows in their place.
//
// Renaming a schema locks no table, so no query waits. PostgreSQL plans each prepared statement anew
// for transactions that start after it, and one that started before needs no later write.
func (r *pass) swap(ctx context.Context, rebuilt []*shadow) error {
	var at eventstore.Position
	err := pg.Transact(ctx, r.writer, statementLimit, func(tx *pg.Tx) error {
		tx.Lock(pg.LockProjections)
		s, err := takeSurvey(ctx, tx)
		if err != nil {
			return err
		}
		if s.superseded() != nil {
			return errOvertaken
		}
		ctx, cancel := context.WithTimeout(ctx, swapLimit)
		defer cancel()
		if at, err = r.target(ctx, s); err != nil {
			return err
		}
		if err := r.finish(ctx, tx, rebuilt, at, swapRecords); err != nil {
			return err
		}
		for _, shadow := range rebuilt {
			m := shadow.model
			tx.Queue(`DELETE FROM replays WHERE id = $1 AND position = $2`, shadow.replay.ID, shadow.position.String()).Exec(stillOurs)
			m.queueCheckpoint(tx, at)
			err := tx.Script(ctx, fmt.Sprintf(
				`CREATE SCHEMA IF NOT EXISTS %[1]s; ALTER SCHEMA %[1]s RENAME TO %[2]s; ALTER SCHEMA %[3]s RENAME TO %[1]s`,
				m.schema(), m.retired(), m.shadow()))
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		for _, s := range rebuilt {
			r.logger.Info("rebuilt a read model", "projection", s.model.Name, "position", at.String())
		}
	}
	return err
}

// finish brings shadows to a position within tx, unless that takes more than so many records.
func (r *pass) finish(ctx context.Context, tx *pg.Tx, shadows []*shadow, at eventstore.Position, most int) error {
	for page, err := range r.pages(ctx, r.position, at) {
		if err != nil {
			return err
		}
		if most -= len(page.Records); most < 0 {
			return errFarBehind
		}
		events, err := r.decode(ctx, tx, page.Records)
		if err != nil {
			return err
		}
		r.redact(events)
		if err := write(ctx, batch{tx: tx, careful: true}, shadows, events); err != nil {
			return err
		}
	}
	return nil
}
