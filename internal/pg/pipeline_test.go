package pg_test

import (
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// newPipeline returns a pool of one connection, and a function that looks up numbers through a Pipeline.
func newPipeline(t *testing.T) (*pgxpool.Pool, func(sql string, args ...any) ([]int, error)) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	pipeline := pg.NewPipeline(pool)
	t.Cleanup(pipeline.Close)
	return pool, func(sql string, args ...any) ([]int, error) {
		return pg.Lookup(t.Context(), pipeline, sql, args, pgx.RowTo[int])
	}
}

func TestConcurrentLookupsGetTheirOwnRowsWhileThePoolIsBusy(t *testing.T) {
	pool, lookup := newPipeline(t)
	only, err := pool.Acquire(t.Context())
	expect.NoError(t, err)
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

func TestMergedLookupsGetTheirOwnRowsInOrder(t *testing.T) {
	pipeline := pg.NewPipeline(connect(t, pgtest.NewDatabase(t), 1))
	t.Cleanup(pipeline.Close)
	// The first lookup holds the connection, so that the others wait together.
	const sql = `
		SELECT $1::text || '/' || n, current_query() LIKE 'SELECT found.%'
		FROM generate_series(1, $2::text::int) n, pg_sleep(0.001) ORDER BY n DESC`
	var callers sync.WaitGroup
	var merged atomic.Bool
	for n := range 60 {
		callers.Go(func() {
			text := fmt.Sprintf(`$2 {"%d",\`, n)
			got, err := pg.LookupByText(t.Context(), pipeline, sql, []string{text, strconv.Itoa(n % 3)},
				func(row pgx.CollectableRow) (found string, err error) {
					var inGroup bool
					if err = row.Scan(&found, &inGroup); inGroup {
						merged.Store(true)
					}
					return found, err
				})
			if want := []string{text + "/2", text + "/1"}[2-n%3:]; err != nil || !slices.Equal(got, want) {
				t.Errorf("got %q, %v; want %q", got, err, want)
			}
		})
	}
	callers.Wait()
	if !merged.Load() {
		t.Error("no lookups were merged")
	}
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
