package rebuild

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/users"
)

// commit writes events to all shadows. The users cost more than the rest together, so they have their own connection.
func (j *job) commit(ctx context.Context, events []codec.Envelope, through eventstore.Position, flushEach bool) error {
	j.redact(events)
	var group errgroup.Group
	writeOn := func(pool *pgxpool.Pool, shadows []*shadow) {
		if len(shadows) == 0 {
			return
		}
		group.Go(func() error {
			return j.update(ctx, pool, shadows, through, j.erasedThrough, func(tx *pg.Tx) error {
				return write(ctx, apply.Batch{Tx: tx, FlushEach: flushEach}, shadows, events)
			})
		})
	}
	writeOn(j.writer, j.shadowsWhere(func(s *shadow) bool { return s.Name == users.Projection.Name }))
	writeOn(j.secondWriter, j.shadowsWhere(func(s *shadow) bool { return s.Name != users.Projection.Name }))
	if err := group.Wait(); err != nil {
		return err
	}
	j.position = through
	return nil
}

// update changes some shadows and moves their positions, in one transaction. It does not wait for the disk:
// a crash loses rows and positions together, and the commit of the swap makes all before it durable.
func (j *job) update(
	ctx context.Context, pool *pgxpool.Pool, shadows []*shadow,
	through, erasedThrough eventstore.Position, change func(*pg.Tx) error,
) error {
	err := pg.Transact(ctx, pool, time.Minute, func(tx *pg.Tx) error {
		tx.AsyncCommit()
		if err := change(tx); err != nil {
			return err
		}
		for _, s := range shadows {
			to := later(s.position, through)
			tx.Queue(`
				UPDATE replays SET position = $3, erased_through = $4, progress = greatest(progress, $5),
				                   failure = CASE WHEN position = $3 THEN failure END
				WHERE id = $1 AND position = $2`,
				s.Replay.ID, s.position.String(), to.String(), erasedThrough.String(), to.Share(j.first, j.goal),
			).Exec(expectReplay)
		}
		return tx.Flush(ctx)
	})
	if err != nil {
		return err
	}
	for _, s := range shadows {
		s.position = later(s.position, through)
		s.erasedThrough = erasedThrough
	}
	return nil
}

// write queues, for each of some shadows, those of the events that it lacks.
func write(ctx context.Context, batch apply.Batch, shadows []*shadow, events []codec.Envelope) (err error) {
	if len(events) == 0 {
		return nil
	}
	last := events[len(events)-1].Position
	writes := make([]apply.Write, len(shadows))
	for i, s := range shadows {
		if s.takesEvents() && last.After(s.position) {
			if writes[i], err = batch.Prepare(ctx, s.Projection, s.ShadowSchema(), events); err != nil {
				return err
			}
		}
	}
	if err := batch.Tx.Flush(ctx); err != nil {
		return err
	}
	for i, s := range shadows {
		if writes[i] != nil {
			if err := writes[i](s.position); err != nil {
				return err
			}
		}
	}
	return nil
}

var errFarBehind = errors.New("too much of the log is left")

// writeRest brings shadows to a position within tx, unless that takes more than maxRecords.
func (j *job) writeRest(
	ctx context.Context, tx *pg.Tx, shadows []*shadow, through eventstore.Position, maxRecords int,
) error {
	count := 0
	for page, err := range apply.Pages(ctx, j.Log, j.position, through) {
		if err != nil {
			return err
		}
		count += len(page.Records)
		if count > maxRecords {
			return errFarBehind
		}
		events, err := j.decodeIn(ctx, tx, page.Records)
		if err != nil {
			return err
		}
		j.redact(events)
		if err := write(ctx, apply.Batch{Tx: tx, FlushEach: true}, shadows, events); err != nil {
			return err
		}
	}
	return nil
}
