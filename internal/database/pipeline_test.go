package database_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/pgtest"
)

// newPipeline returns a pool of one connection, and a function that looks up numbers through a Pipeline.
func newPipeline(t *testing.T) (*pgxpool.Pool, func(sql string, args ...any) ([]int, error)) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	pipeline := database.NewPipeline(pool)
	t.Cleanup(pipeline.Close)
	return pool, func(sql string, args ...any) ([]int, error) {
		return database.Lookup(t.Context(), pipeline, sql, args, pgx.RowTo[int])
	}
}

func TestConcurrentLookupsGetTheirOwnRowsWhileThePoolIsBusy(t *testing.T) {
	pool, lookup := newPipeline(t)
	only, err := pool.Acquire(t.Context())
	must(t, err)
	defer only.Release()
	var callers sync.WaitGroup
	for n := range 200 {
		callers.Go(func() {
			got, err := lookup(`SELECT $1::int FROM generate_series(1, $2)`, n, n%3)
			if want := slices.Repeat([]int{n}, n%3); err != nil || !slices.Equal(got, want) {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		})
	}
	callers.Wait()
}

func TestALookupSeesWhatWasCommittedBeforeIt(t *testing.T) {
	pool, lookup := newPipeline(t)
	execute(t, pool, `CREATE TABLE counter AS SELECT 0 AS n`)
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			for range 10 {
				var wrote int
				if err := pool.QueryRow(t.Context(), `UPDATE counter SET n = n + 1 RETURNING n`).Scan(&wrote); err != nil {
					t.Error(err)
				}
				if got, err := lookup(`SELECT n FROM counter`); err != nil || got[0] < wrote {
					t.Errorf("read %v, %v after writing %d", got, err, wrote)
				}
			}
		})
	}
	callers.Wait()
}

func TestAPipelineOutlivesAFailure(t *testing.T) {
	_, lookup := newPipeline(t)
	for _, failing := range []string{
		`SELECT 1 / (2 - n) FROM generate_series(1, 2) n`,
		`SELECT 'not a number'`,
		`SELECT pg_terminate_backend(pg_backend_pid())::int FROM pg_sleep(0) UNION ALL SELECT 1 FROM pg_sleep(5)`,
	} {
		if got, err := lookup(failing); err == nil || got != nil {
			t.Errorf("%s gave %v, %v", failing, got, err)
		}
		if got, err := lookup(`SELECT 7`); err != nil || !slices.Equal(got, []int{7}) {
			t.Errorf("after %s, got %v, %v", failing, got, err)
		}
	}
}
