package pg_test

import (
	"context"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// The driver does this by a cancel request. Closing the connection would not, as a backend that waits never looks at it.
func TestPostgreSQLStopsAStatementWhoseContextEnds(t *testing.T) {
	url := pgtest.NewDatabase(t)
	pool, watcher := connect(t, url, 1), connect(t, url, 2)
	execute(t, watcher, `CREATE TABLE locked ()`)
	holder, err := watcher.Begin(t.Context())
	expect.NoError(t, err)
	defer holder.Rollback(t.Context())
	_, err = holder.Exec(t.Context(), `LOCK locked`)
	expect.NoError(t, err)

	const sql = `SELECT 1 FROM locked`
	for name, run := range map[string]func(context.Context) error{
		"a plain query": func(ctx context.Context) error { return pool.QueryRow(ctx, sql).Scan(new(int)) },
		"a scan": func(ctx context.Context) error {
			_, err := pg.Scan(ctx, pool, sql, nil, pgx.RowTo[int])
			return err
		},
		"a transaction": func(ctx context.Context) error {
			return pg.Transact(ctx, pool, time.Hour, func(tx *pg.Tx) error { tx.Queue(sql); return nil })
		},
	} {
		awaitWaiters := func(want int) {
			const waiters = `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
			for end := time.Now().Add(20 * time.Second); value[int](t, watcher, waiters) != want; time.Sleep(10 * time.Millisecond) {
				if time.Now().After(end) {
					t.Fatalf("%s: the number of waiting backends never became %d", name, want)
				}
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		failed := make(chan error, 1)
		go func() { failed <- run(ctx) }()
		awaitWaiters(1)
		cancel()
		if err := <-failed; !pg.IsUnavailable(err) {
			t.Errorf("%s: got %v", name, err)
		}
		awaitWaiters(0)
		execute(t, pool, `SELECT`)
	}
}

func TestAScanAlwaysHasADeadline(t *testing.T) {
	limited := false
	pool, err := pg.Connect(t.Context(), pgtest.NewDatabase(t), 1, func(c *pgxpool.Config) {
		c.PrepareConn = func(ctx context.Context, _ *pgx.Conn) (bool, error) {
			_, limited = ctx.Deadline()
			return true, nil
		}
	})
	expect.NoError(t, err)
	defer pool.Close()
	_, err = pg.Scan(t.Context(), pool, `SELECT 1`, nil, pgx.RowTo[int])
	if err != nil || !limited {
		t.Errorf("got %v, and a deadline: %t", err, limited)
	}
}
