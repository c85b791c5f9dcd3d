package projections

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

// longLimit bounds a statement that goes through a whole table.
const longLimit = 12 * time.Hour

// pass is one reading of the log that fills all shadows. It never goes beyond the live models, so
// their lock is needed only for a swap, and every erasure that it meets has already happened.
type pass struct {
	*Projector
	writer, second, reader *pgxpool.Pool
	shadows                []*shadow
	// position is the earliest of the shadows'.
	position eventstore.Position
	// first and goal are the ends of the log, for the measure of progress.
	first, goal eventstore.Position
	// unwanted holds the known event types that no shadow needs.
	unwanted map[string]bool
	// erased holds the owners whose erasure the pass applied early, up to erasedThrough.
	erased        map[string]bool
	erasedThrough eventstore.Position
}

// shadow is a copy of a read model that is being filled.
type shadow struct {
	standing
	position eventstore.Position
}

// isIdle is true for the check of a model without tables, which has only effects and nothing to compare.
func (s *shadow) isIdle() bool { return s.replay.Purpose == toCheck && s.model.Tables == "" }

// runPass ends the running rebuilds or, if there are none, the running checks.
func (p *Projector) runPass(ctx context.Context, s survey) error {
	r := &pass{
		Projector: p, erased: map[string]bool{},
		writer: pg.Dedicated(p.pool), second: pg.Dedicated(p.pool), reader: pg.Dedicated(p.pool),
	}
	defer r.writer.Close()
	defer r.second.Close()
	defer r.reader.Close()
	for _, m := range s.replaying() {
		r.shadows = append(r.shadows, &shadow{standing: m})
	}
	_, live, _ := s.span()
	if _, err := p.inspectLog(ctx, live); err != nil {
		return err
	}
	err := r.run(ctx, live)
	// A rebuild that waited for room would keep the room that the live models need.
	if err != nil && ctx.Err() == nil && (!isPassing(err) || pg.IsDiskFull(err)) {
		return errors.Join(err, r.fail(ctx, err))
	}
	return err
}

func (r *pass) run(ctx context.Context, live eventstore.Position) error {
	if err := r.resume(ctx, live); err != nil {
		return err
	}
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	rebuilt := slices.DeleteFunc(slices.Clone(r.shadows), func(s *shadow) bool { return s.replay.Purpose != toRebuild })
	if err := r.index(ctx, rebuilt); err != nil {
		return err
	}
	if len(rebuilt) == 0 {
		return r.compare(ctx)
	}
	for {
		if err := r.catchUp(ctx); err != nil {
			return err
		}
		if err := r.swap(ctx, rebuilt); !errors.Is(err, errFarBehind) {
			return err
		}
	}
}

// resume makes the shadows that are missing, and finds where the others stand.
func (r *pass) resume(ctx context.Context, live eventstore.Position) (err error) {
	for i, s := range r.shadows {
		if err := r.openShadow(ctx, s, live); err != nil {
			return modelError{s.model.Name, err}
		}
		if s.position, err = eventstore.ParsePosition(s.replay.Position); err != nil {
			return err
		}
		erasedThrough, err := eventstore.ParsePosition(s.replay.ErasedThrough)
		if err != nil {
			return err
		}
		if i == 0 || r.position.After(s.position) {
			r.position = s.position
		}
		if i == 0 || r.erasedThrough.After(erasedThrough) {
			r.erasedThrough = erasedThrough
		}
	}
	r.unwanted = unwantedBy(r.shadows)
	first, err := r.log.ReadAll(ctx, eventstore.Position{}, 1)
	if len(first) > 0 {
		r.first = first[0].Position
	}
	return err
}

// shadowMark is the comment on a shadow schema that this code can go on filling. Release 0.1 laid shadows out differently.
const shadowMark = "rollbook shadow, format 2"

// openShadow makes a shadow unless it can go on with the one that is there.
func (r *pass) openShadow(ctx context.Context, s *shadow, live eventstore.Position) error {
	var marked bool
	err := r.writer.QueryRow(ctx, `SELECT obj_description(to_regnamespace($1), 'pg_namespace') IS NOT DISTINCT FROM $2`,
		s.model.shadow(), shadowMark).Scan(&marked)
	if err != nil || marked && s.replay.Position != "" {
		return err
	}
	return r.create(ctx, s, live)
}

func (r *pass) create(ctx context.Context, s *shadow, live eventstore.Position) error {
	s.replay.Position, s.replay.ErasedThrough = eventstore.Position{}.String(), live.String()
	schema := s.model.shadow()
	script := s.model.create(schema) + onEachTable(schema, deferVacuum)
	script += `COMMENT ON SCHEMA ` + schema + ` IS '` + shadowMark + `';`
	script += s.model.withholdStatistics(schema)
	return pg.Transact(ctx, r.writer, time.Minute, func(tx *pg.Tx) error {
		tx.Asynchronous()
		if err := tx.Script(ctx, script); err != nil {
			return err
		}
		tx.Queue(`UPDATE replays SET position = $2, erased_through = $3, progress = 0 WHERE id = $1`,
			s.replay.ID, s.replay.Position, s.replay.ErasedThrough).Exec(stillOurs)
		return tx.Flush(ctx)
	})
}

// stillOurs fails a statement that found its replay cancelled, or moved on by an instance that took it over.
// It must be flushed before the commit.
func stillOurs(tag pgconn.CommandTag) error {
	if tag.RowsAffected() == 0 {
		return errOvertaken
	}
	return nil
}

// fail ends the replays that an error is about. That of a lacking model is tried again, as nothing serves without it.
func (r *pass) fail(ctx context.Context, cause error) error {
	var models []projection
	for _, s := range r.shadows {
		models = append(models, s.model)
	}
	failed := blamed(cause, models)
	return pg.Transact(ctx, r.writer, statementLimit, func(tx *pg.Tx) error {
		for _, s := range r.shadows {
			if failed[s.model.Name] {
				tx.Queue(`UPDATE replays SET running = $3, failure = $4 WHERE id = $1 AND coalesce(position, $2) = $2`,
					s.replay.ID, s.position.String(), s.isLacking(), describe(cause, string(s.replay.Purpose)))
			}
		}
		return nil
	})
}
