package pg_test

import (
	"context"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// The search paths on which a database from newDisguisable is itself, or passes for a pooler.
const (
	direct = "pg_catalog"
	pooled = "public,pg_catalog"
)

func newDisguisable(t *testing.T) (url string) {
	t.Helper()
	url = pgtest.NewDatabase(t)
	execute(t, connect(t, url, 1), `CREATE FUNCTION public.pg_backend_pid() RETURNS int RETURN -1`)
	return url
}

func TestAProxyThatInventsProcessIDsIsNoPooler(t *testing.T) {
	pool := connect(t, pgtest.Proxy(t, pgtest.NewDatabase(t)), 1)
	conn, err := pg.TakeSession(t.Context(), pool)
	expect.NoError(t, err)
	defer conn.Close(t.Context())
	var backend uint32
	expect.NoError(t, conn.QueryRow(t.Context(), `SELECT pg_backend_pid()`).Scan(&backend))
	if backend == conn.PgConn().PID() {
		t.Error("the proxy passed the real process id on")
	}
}

func TestAPoolerIsWarnedOfIfAbandonedStatementsWouldLinger(t *testing.T) {
	url := newDisguisable(t)
	defer slog.SetDefault(slog.Default())
	for _, c := range []struct {
		searchPath, interval string
		warned               bool
	}{{pooled, "0", true}, {pooled, "1s", false}, {direct, "0", false}} {
		var log strings.Builder
		slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
		pool, err := pg.Connect(t.Context(), url, 1, func(config *pgxpool.Config) {
			config.ConnConfig.RuntimeParams["search_path"] = c.searchPath
			config.ConnConfig.RuntimeParams["client_connection_check_interval"] = c.interval
		})
		expect.NoError(t, err)
		expect.NoError(t, pg.WarnIfNoConnectionCheck(t.Context(), pool))
		pool.Close()
		if strings.Contains(log.String(), "ALTER ROLE") != c.warned {
			t.Errorf("%+v: logged %q", c, log.String())
		}
	}
}

func TestAnAbandonedStatementIsCancelledExceptBehindAPooler(t *testing.T) {
	for name, c := range map[string]struct {
		searchPath     string
		cancelRequests int32
	}{
		"direct": {direct, 1},
		"pooled": {pooled, 0},
	} {
		t.Run(name, func(t *testing.T) {
			var dials atomic.Int32
			pool, err := pg.Connect(t.Context(), newDisguisable(t), 1, func(config *pgxpool.Config) {
				config.ConnConfig.RuntimeParams["search_path"] = c.searchPath
				config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
					dials.Add(1)
					return new(net.Dialer).DialContext(ctx, network, address)
				}
			})
			expect.NoError(t, err)
			defer pool.Close()
			dedicated := pg.Dedicated(pool)
			defer dedicated.Close()

			for _, pool := range []*pgxpool.Pool{pool, dedicated} {
				conn, err := pool.Acquire(t.Context())
				expect.NoError(t, err)
				defer conn.Release()
				dials.Store(0)
				abandon(t, conn)
				if got := dials.Load(); got != c.cancelRequests {
					t.Errorf("sent %d cancel requests, want %d", got, c.cancelRequests)
				}
			}
		})
	}
}

// abandon gives up on a statement that was sent, and waits until the driver is done with its connection.
func abandon(t *testing.T, conn *pgxpool.Conn) {
	t.Helper()
	raw := conn.Conn().PgConn()
	results := raw.Exec(t.Context(), `SELECT pg_sleep(0.2)`)
	expect.NoError(t, raw.Conn().SetReadDeadline(time.Now()))
	if results.Close() == nil {
		t.Fatal("the statement was read to its end")
	}
	<-raw.CleanupDone()
}
