package pg

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	// backendExitLimit is how long a backend gets to exit once its client has left.
	backendExitLimit = 2 * time.Second
	backendExitPoll  = 50 * time.Millisecond
)

// isPooled reports whether a pooler such as PgBouncer stands between conn and PostgreSQL, so that sessions pass
// from one client to another. It may open further connections with config, one at a time.
//
// A client that was greeted with its backend's process id has that backend to itself. Any other id proves nothing,
// since proxies that do not pool, such as Neon's, invent one too. Then the sessions' behaviour decides.
func isPooled(ctx context.Context, conn *pgx.Conn, config *pgx.ConnConfig) (bool, error) {
	backend, err := backendOf(ctx, conn)
	if err != nil || backend == int64(conn.PgConn().PID()) {
		return false, err
	}
	return sharesSessions(ctx, config)
}

func backendOf(ctx context.Context, conn *pgx.Conn) (pid int64, err error) {
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&pid)
	return pid, err
}

// sharesSessions is false only if a connection keeps one backend, and that backend ends with it.
// It sets nothing in a session, since a pooler would pass that on.
func sharesSessions(ctx context.Context, config *pgx.ConnConfig) (bool, error) {
	var first, second int64
	err := withProbe(ctx, config, func(conn *pgx.Conn) (err error) {
		if first, err = backendOf(ctx, conn); err == nil {
			second, err = backendOf(ctx, conn)
		}
		return err
	})
	if err != nil {
		return false, err
	}
	if first != second {
		return true, nil
	}
	seen := []int64{first}
	for deadline := time.Now().Add(backendExitLimit); ; time.Sleep(backendExitPoll) {
		var backend int64
		var alive bool
		err := withProbe(ctx, config, func(conn *pgx.Conn) error {
			const query = `SELECT pg_backend_pid(), EXISTS (SELECT FROM pg_stat_activity WHERE pid = $1)`
			return conn.QueryRow(ctx, query, pgx.QueryExecModeExec, first).Scan(&backend, &alive)
		})
		switch {
		case err != nil:
			return false, err
		case slices.Contains(seen, backend):
			return true, nil
		case !alive || time.Now().After(deadline):
			return alive, nil
		}
		seen = append(seen, backend)
	}
}

// withProbe runs use on a connection of its own.
func withProbe(ctx context.Context, config *pgx.ConnConfig, use func(*pgx.Conn) error) error {
	config = config.Copy()
	if err := sendNoCancelRequests(ctx, config); err != nil {
		return err
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return use(conn)
}
