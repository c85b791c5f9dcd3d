package database

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// endStalled ends the transactions of other instances that hold a lock of ours or have written, and that
// PostgreSQL has been waiting on for longer than limit in the middle of a round trip. None of its own time limits
// runs then, so an instance that froze or was cut off at that moment would hold up all others for hours.
func endStalled(ctx context.Context, pool *pgxpool.Pool, limit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	// If this fails, the next transaction that waits in vain tries again.
	_, _ = pool.Exec(ctx, `
		SELECT pg_terminate_backend(pid) FROM pg_stat_activity
		WHERE datname = current_database() AND usename = session_user AND application_name = current_setting('application_name')
		  AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND state_change < now() - $1::interval
		  AND (backend_xid IS NOT NULL OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND classid = $2 AND granted))`,
		limit, uint32(lockSpace))
}

// waitedInVain reports whether a statement ran into the limit on its time, or on a wait for a lock.
func waitedInVain(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "55P03" || IsTooSlow(err)
}
