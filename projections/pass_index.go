package projections

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/internal/pg"
)

// indexSettings keep each step to one of the database's cores, and the statistics rough: queries are held to their indexes anyway.
// Sorting is quicker in runs that fit the processor's cache. A step's statements may take hours, but not its waits.
var indexSettings = fmt.Sprintf(`
	SET LOCAL max_parallel_maintenance_workers = 0; SET LOCAL max_parallel_workers_per_gather = 0;
	SET LOCAL maintenance_work_mem = '16MB'; SET LOCAL statement_timeout = %d;
	SET LOCAL default_statistics_target = 10; SET LOCAL enable_seqscan = on;`, longLimit.Milliseconds())

// stepWait bounds a step's pauses and its waits for a lock, so that an instance which stalls in one loses its locks.
const stepWait = 30 * time.Second

// step is work that goes through a whole table of a shadow.
type step struct {
	shadow *shadow
	sql    string
}

// run does not wait for the disk, as the commit of the swap does. It fails if another instance has changed the shadow.
func (s step) run(ctx context.Context, tx *pg.Tx) error {
	tx.Asynchronous()
	if err := tx.Script(ctx, indexSettings); err != nil {
		return err
	}
	if err := tx.Script(ctx, qualify(s.sql, s.shadow.model.shadow())); err != nil {
		return err
	}
	tx.Queue(`SELECT FROM replays WHERE id = $1 AND position = $2 AND erased_through = $3 FOR SHARE`,
		s.shadow.replay.ID, s.shadow.position.String(), s.shadow.replay.ErasedThrough).Exec(stillOurs)
	return tx.Flush(ctx)
}

// index gives the shadows the indexes that only queries need, and row counts for the planner.
func (r *pass) index(ctx context.Context, rebuilt []*shadow) error {
	var building, closing []step
	for _, s := range rebuilt {
		schema := s.model.shadow()
		for _, sql := range s.model.Indexes {
			building = append(building, step{s, sql + ";" + s.model.withholdStatistics(schema)})
		}
		closing = append(closing, step{s, onEachTable(schema, `ANALYZE %s`) + onEachTable(schema, resumeVacuum)})
	}
	if err := r.runSteps(ctx, building); err != nil {
		return err
	}
	return r.runSteps(ctx, closing)
}

// runSteps uses two connections, so that the users' terms, which take nearly as long as all the rest, have a core to themselves.
func (r *pass) runSteps(ctx context.Context, steps []step) error {
	free := make(chan *pgxpool.Pool, 2)
	free <- r.writer
	free <- r.second
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range steps {
		pool := <-free
		group.Go(func() error {
			defer func() { free <- pool }()
			err := pg.Transact(ctx, pool, stepWait, func(tx *pg.Tx) error { return s.run(ctx, tx) })
			if err != nil {
				return modelError{s.shadow.model.Name, err}
			}
			return nil
		})
	}
	return group.Wait()
}
