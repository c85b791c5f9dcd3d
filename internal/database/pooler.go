package database

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// IsPooled reports whether a pooler such as PgBouncer stands between conn and PostgreSQL, so that
// each transaction may run in another session. A pooler greets its clients with a process id of its own making.
func IsPooled(ctx context.Context, conn *pgx.Conn) (bool, error) {
	var backend int64
	err := conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&backend)
	return backend != int64(conn.PgConn().PID()), err
}

// suitPooler returns the pool or, behind a pooler, one in its place that keeps nothing in a session.
// With keepMode it still prepares statements as it was told to, since some poolers carry them along.
func suitPooler(ctx context.Context, pool *pgxpool.Pool, keepMode bool) (*pgxpool.Pool, error) {
	var pooled bool
	err := pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) (err error) {
		pooled, err = IsPooled(ctx, conn.Conn())
		return err
	})
	if err == nil && !pooled {
		return pool, nil
	}
	config := pool.Config()
	if pool.Close(); err != nil {
		return nil, err
	}
	if !keepMode {
		config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	// A notification reaches whoever has the listening session just then, and the driver would keep it for ever.
	config.ConnConfig.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) {}
	return pgxpool.NewWithConfig(ctx, config)
}
