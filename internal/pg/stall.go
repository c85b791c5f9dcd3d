package pg

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
)

// PostgreSQL does not say which backend a statement waited for, so this ends every one that could be the cause.
const terminateStalled = `
	SELECT pid, pg_terminate_backend(pid) FROM pg_stat_activity
	WHERE datname = current_database() AND usename = session_user
	  AND application_name = current_setting('application_name')
	  AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND state_change < now() - $1::interval
	  AND (backend_xid IS NOT NULL
	       OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND classid = $2 AND granted))`

// endStalled runs after a lock timeout. It ends each transaction that holds one of our locks or has written, and whose
// statement is older than limit and waiting for its client. No PostgreSQL timeout applies in the middle of a round
// trip, so an instance that froze or was cut off at that moment would block all others for hours.
func endStalled(ctx context.Context, conn *pgx.Conn, limit time.Duration) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_, err := conn.Exec(ctx, `ROLLBACK`)
	if err == nil {
		var pid int32
		rows, _ := conn.Query(ctx, terminateStalled, limit, uint32(lockSpace)) // The rows hold any error.
		_, err = pgx.ForEachRow(rows, []any{&pid, nil}, func() error {
			slog.WarnContext(ctx, "ended a database connection that stalled while it held locks", "pid", pid)
			return nil
		})
	}
	if err != nil { // The next transaction that times out on a lock tries again.
		slog.WarnContext(ctx, "could not look for stalled database connections", "error", err)
	}
}

// lockWait is a little less than a statement may take, so that the error tells a wait for a lock from slow work.
func lockWait(limit time.Duration) time.Duration { return limit - limit/10 }
