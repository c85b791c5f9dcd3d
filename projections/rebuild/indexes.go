package rebuild

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
)

// stepSettings keep each step to one of the database's cores, and let its statements take hours. Statistics can be
// rough, since queries are held to their indexes. Sorting is quicker in runs that fit the processor's cache.
var stepSettings = fmt.Sprintf(`
	SET LOCAL max_parallel_maintenance_workers = 0;
	SET LOCAL max_parallel_workers_per_gather = 0;
	SET LOCAL statement_timeout = %d;
	SET LOCAL default_statistics_target = 10;
	SET LOCAL maintenance_work_mem = '16MB';
	SET LOCAL enable_seqscan = on;`, tableScanTimeout.Milliseconds())

// stepWaitTimeout bounds a step's pauses and its waits for a lock, so that an instance which stalls loses its locks.
const stepWaitTimeout = 30 * time.Second

// step is a script that goes through whole tables of a shadow.
type step struct {
	shadow *shadow
	script string
}

// createIndexes gives full shadows the indexes that only queries need, and then row counts for the planner.
func (j *job) createIndexes(ctx context.Context, shadows []*shadow) error {
	var indexing, analyzing []step
	for _, s := range shadows {
		schema := s.ShadowSchema()
		for _, script := range s.CreateIndexes(schema) {
			indexing = append(indexing, step{s, script})
		}
		analyzing = append(analyzing, step{s, onEachTable(schema, `ANALYZE %s`) + onEachTable(schema, resumeVacuum)})
	}
	if err := j.runSteps(ctx, indexing); err != nil {
		return err
	}
	return j.runSteps(ctx, analyzing)
}

// runSteps runs two at a time.
func (j *job) runSteps(ctx context.Context, steps []step) error {
	free := make(chan *pgxpool.Pool, 2)
	free <- j.writer
	free <- j.secondWriter
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range steps {
		pool := <-free
		group.Go(func() error {
			defer func() { free <- pool }()
			if err := s.run(ctx, pool); err != nil {
				return apply.ModelError{Name: s.shadow.Name, Err: err}
			}
			return nil
		})
	}
	return group.Wait()
}

// run leaves waiting for the disk to the swap. It fails if another instance has changed the shadow.
func (s step) run(ctx context.Context, pool *pgxpool.Pool) error {
	return pg.Transact(ctx, pool, stepWaitTimeout, func(tx *pg.Tx) error {
		tx.AsyncCommit()
		if err := tx.Script(ctx, stepSettings); err != nil {
			return err
		}
		if err := tx.Script(ctx, s.script); err != nil {
			return err
		}
		tx.Queue(`SELECT FROM replays WHERE id = $1 AND position = $2 AND erased_through = $3 FOR SHARE`,
			s.shadow.Replay.ID, s.shadow.position.String(), s.shadow.erasedThrough.String()).Exec(expectReplay)
		return tx.Flush(ctx)
	})
}
