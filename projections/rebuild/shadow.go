package rebuild

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

// shadowMark is the comment on a shadow schema that a job can resume. One without it may be laid out
// differently, by an earlier release, and is created again.
const shadowMark = "rollbook shadow, format 2"

// Vacuuming a half-filled shadow is wasted work, and holds up the creation of an index by a second.
// So until its indexes are built, a shadow is vacuumed only for many dead rows.
const (
	deferVacuum = `ALTER TABLE %s SET (
		autovacuum_vacuum_insert_threshold = -1,
		autovacuum_analyze_threshold = 2000000000,
		autovacuum_vacuum_threshold = 100000)`
	resumeVacuum = `ALTER TABLE %s RESET (
		autovacuum_vacuum_insert_threshold, autovacuum_analyze_threshold, autovacuum_vacuum_threshold)`
)

// shadow is a copy of a read model that is being filled.
type shadow struct {
	catalog.Entry
	// These are what the job last read from the replay's row, or committed to it.
	position, erasedThrough eventstore.Position
}

// takesEvents is false for the check of a model without tables, which has only effects and nothing to compare.
func (s *shadow) takesEvents() bool { return s.Replay.Purpose == catalog.Rebuild || s.Tables != "" }

// open resumes the shadow, or else creates it. live is where the live models are.
func (s *shadow) open(ctx context.Context, pool *pgxpool.Pool, live eventstore.Position) (err error) {
	if s.Replay.Position == "" {
		return s.create(ctx, pool, live)
	}
	if s.position, err = eventstore.ParsePosition(s.Replay.Position); err != nil {
		return err
	}
	const isMarked = `SELECT obj_description(to_regnamespace($1), 'pg_namespace') IS NOT DISTINCT FROM $2`
	var marked bool
	if err := pool.QueryRow(ctx, isMarked, s.ShadowSchema(), shadowMark).Scan(&marked); err != nil {
		return err
	}
	if !marked {
		return s.create(ctx, pool, live)
	}
	s.erasedThrough, err = eventstore.ParsePosition(s.Replay.ErasedThrough)
	return err
}

func (s *shadow) create(ctx context.Context, pool *pgxpool.Pool, live eventstore.Position) error {
	schema := s.ShadowSchema()
	mark := fmt.Sprintf(`COMMENT ON SCHEMA %s IS '%s';`, schema, shadowMark)
	err := pg.Transact(ctx, pool, time.Minute, func(tx *pg.Tx) error {
		tx.AsyncCommit()
		if err := tx.Script(ctx, s.CreateTables(schema)+onEachTable(schema, deferVacuum)+mark); err != nil {
			return err
		}
		// The keys that were erased up to the live position are gone, so their data cannot reach the shadow.
		tx.Queue(`UPDATE replays SET position = $2, erased_through = $3, progress = 0 WHERE id = $1`,
			s.Replay.ID, eventstore.Position{}.String(), live.String()).Exec(expectReplay)
		return tx.Flush(ctx)
	})
	if err == nil {
		s.position, s.erasedThrough = eventstore.Position{}, live
	}
	return err
}

// expectReplay fails a statement that found its replay cancelled, or moved on by an instance that took it over.
// The statement must be flushed before the commit.
func expectReplay(tag pgconn.CommandTag) error {
	if tag.RowsAffected() == 0 {
		return apply.ErrReplayChanged
	}
	return nil
}

// onEachTable returns a script that runs a statement for each table of a schema, with the table in place of %s.
func onEachTable(schema, statement string) string {
	return fmt.Sprintf(`
		DO $$ DECLARE t regclass; BEGIN
			FOR t IN SELECT oid FROM pg_class WHERE relnamespace = '%s'::regnamespace AND relkind = 'r' LOOP
				EXECUTE format('%s', t);
			END LOOP;
		END $$;`, schema, statement)
}
