package projections

import (
	"context"
	"fmt"
	"slices"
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
	work   func(modelTx) error
}

func sqlStep(s *shadow, sql string) step {
	return step{s, func(tx modelTx) error { return tx.script(sql) }}
}

// run does not wait for the disk, as the commit of the swap does. It fails if another instance has changed the shadow.
func (s step) run(ctx context.Context, tx *pg.Tx) error {
	tx.Asynchronous()
	if err := tx.Script(ctx, indexSettings); err != nil {
		return err
	}
	if err := s.work(s.shadow.place().in(ctx, tx)); err != nil {
		return err
	}
	tx.Queue(`SELECT FROM replays WHERE id = $1 AND position = $2 AND erased_through = $3 FOR SHARE`,
		s.shadow.replay.ID, s.shadow.position.String(), s.shadow.replay.ErasedThrough).Exec(stillOurs)
	return tx.Flush(ctx)
}

// index completes and settles the shadows. Those that are rebuilt also get the indexes that only queries need, and row counts for the planner.
func (r *pass) index(ctx context.Context, rebuilt []*shadow) error {
	var building, closing []step
	for _, s := range r.shadows {
		for _, work := range s.model.complete {
			building = append(building, step{s, work})
		}
	}
	for _, s := range r.shadows {
		var last string
		if s.staged {
			last = s.model.settle + `DROP TABLE model.staged;`
		}
		if slices.Contains(rebuilt, s) {
			for _, sql := range s.model.indexes {
				building = append(building, sqlStep(s, sql+";"+s.model.withholdStatistics(s.model.shadow())))
			}
			last += onEachTable(s.model.shadow(), `ANALYZE %s`) + onEachTable(s.model.shadow(), resumeVacuum)
		}
		closing = append(closing, sqlStep(s, last))
	}
	if err := r.runSteps(ctx, building); err != nil {
		return err
	}
	if err := r.runSteps(ctx, closing); err != nil {
		return err
	}
	for _, s := range r.shadows {
		s.staged = false
	}
	return nil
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
				return modelError{s.shadow.model.name, err}
			}
			return nil
		})
	}
	return group.Wait()
}
