package pg

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// ErrPooled refuses a session behind a pooler, which would pass its locks and notifications on to other clients.
var ErrPooled = errors.New("a pooler keeps no session for one client")

// TakeSession takes a connection out of the pool, for work that leaves state in its session. The caller closes it.
func TakeSession(ctx context.Context, pool *pgxpool.Pool) (*pgx.Conn, error) {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	if pooled, err := isPooled(ctx, conn.Conn(), pool.Config().ConnConfig); err != nil || pooled {
		conn.Release()
		return nil, cmp.Or(err, ErrPooled)
	}
	return conn.Hijack(), nil
}

// adaptToPooler returns the pool or, behind a pooler, a replacement that keeps no session state.
// keepMode keeps the configured query mode, since some poolers support prepared statements.
func adaptToPooler(ctx context.Context, pool *pgxpool.Pool, keepMode bool) (*pgxpool.Pool, error) {
	var pooled bool
	err := pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) (err error) {
		pooled, err = isPooled(ctx, conn.Conn(), pool.Config().ConnConfig)
		return err
	})
	if err == nil && !pooled {
		return pool, nil
	}
	config := pool.Config()
	pool.Close()
	if err != nil {
		return nil, err
	}
	if !keepMode {
		config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	config.BeforeConnect = sendNoCancelRequests
	return pgxpool.NewWithConfig(ctx, config)
}

// WarnIfNoConnectionCheck warns if client_connection_check_interval is off behind a pooler, where nothing
// else ends an abandoned statement. Only the operator can set it for all sessions.
func WarnIfNoConnectionCheck(ctx context.Context, pool *pgxpool.Pool) error {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return err
	}
	defer conn.Release()
	if pooled, err := isPooled(ctx, conn.Conn(), pool.Config().ConnConfig); err != nil || !pooled {
		return err
	}
	var interval string
	err = conn.QueryRow(ctx, `SHOW client_connection_check_interval`, pgx.QueryExecModeExec).Scan(&interval)
	if interval == "0" {
		slog.WarnContext(ctx, "behind a pooler, abandoned statements pile up while a table is locked; "+
			"as Rollbook's role, run ALTER ROLE CURRENT_USER SET client_connection_check_interval = '1s'")
	}
	return err
}

var errNoCancelRequests = errors.New("cancel requests are not sent to a pooler")

// sendNoCancelRequests leaves an abandoned statement to PostgreSQL, because a cancel request can crash
// PgBouncer 1.18 to 1.20. The driver has no setting for this, but once a connection is open it dials for nothing else.
func sendNoCancelRequests(_ context.Context, config *pgx.ConnConfig) error {
	var open atomic.Bool
	config.AfterConnect = func(context.Context, *pgconn.PgConn) error {
		open.Store(true)
		return nil
	}
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		if open.Load() {
			return nil, errNoCancelRequests
		}
		return dial(ctx, network, address)
	}
	return nil
}
