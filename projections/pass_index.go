package projections

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/internal/database"
)

// indexSettings keep each script to one of the database's cores, and the statistics rough: queries are held to their indexes anyway.
// Sorting is quicker in runs that fit the processor's cache.
const indexSettings = `
	SET LOCAL max_parallel_maintenance_workers = 0; SET LOCAL max_parallel_workers_per_gather = 0;
	SET LOCAL maintenance_work_mem = '16MB';
	SET LOCAL default_statistics_target = 10; SET LOCAL enable_seqscan = on;`

// script is work that goes through a whole table of a shadow: SQL, and then code if there is any.
type script struct {
	model projection
	sql   string
	code  func(modelTx) error
}

// run does not wait for the disk, as the commit of the swap does.
func (s script) run(ctx context.Context, tx *database.Tx) error {
	tx.Asynchronous()
	at := place{schema: s.model.shadow(), bulk: true}
	if err := tx.Script(ctx, indexSettings+qualify(s.sql, at.schema)); err != nil || s.code == nil {
		return err
	}
	return s.code(at.in(ctx, tx))
}

// index settles the shadows. Those that are rebuilt also get the indexes that only queries need, and statistics for the planner.
func (r *pass) index(ctx context.Context, rebuilt []*shadow) error {
	var building, analyzing []script
	for _, s := range r.shadows {
		if s.staged {
			building, s.staged = append(building, script{model: s.model, sql: s.model.settle}), false
		}
		if s.model.complete != nil {
			building = append(building, script{model: s.model, code: s.model.complete})
		}
	}
	for _, s := range rebuilt {
		for _, sql := range s.model.indexes {
			building = append(building, script{model: s.model, sql: sql})
		}
		schema := s.model.shadow()
		analyzing = append(analyzing, script{model: s.model, sql: onEachTable(schema, `ANALYZE %s`) + onEachTable(schema, resumeVacuum)})
	}
	if err := r.runScripts(ctx, building); err != nil {
		return err
	}
	return r.runScripts(ctx, analyzing)
}

// runScripts uses two connections, so that settling the users, which takes as long as all the rest, has a core to itself.
func (r *pass) runScripts(ctx context.Context, scripts []script) error {
	free := make(chan *pgxpool.Pool, 2)
	free <- r.writer
	free <- r.second
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range scripts {
		pool := <-free
		group.Go(func() error {
			defer func() { free <- pool }()
			err := database.Transact(ctx, pool, longLimit, func(tx *database.Tx) error { return s.run(ctx, tx) })
			if err != nil {
				return modelError{s.model.name, err}
			}
			return nil
		})
	}
	return group.Wait()
}
