package pg

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// defaultTimeout is for callers with no deadline, such as a long reply. A statement's own limit covers neither the wait
// for a connection, nor a server that has gone silent, nor the statement's preparation, which may wait for a lock.
const defaultTimeout = 30 * time.Second

// WithDefaultTimeout gives one query a deadline, unless its context has one.
func WithDefaultTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, limited := ctx.Deadline(); limited {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, defaultTimeout)
}

// scanSettings last for one round trip. They give a scan a time limit, and have it planned once,
// along the order of an index: a plan from table statistics would suit the average tenant and no other.
const scanSettings = `
	SELECT set_config('statement_timeout', '5s', true),
	       set_config('plan_cache_mode', 'force_generic_plan', true),
	       set_config('enable_seqscan', 'off', true),
	       set_config('enable_sort', 'off', true),
	       set_config('max_parallel_workers_per_gather', '0', true),
	       set_config('jit', 'off', true)`

// Scan runs a query over a range of an index, and returns what read makes of each row.
func Scan[T any](
	ctx context.Context, pool *pgxpool.Pool, sql string, args []any, read pgx.RowToFunc[T],
) (all []T, err error) {
	ctx, cancel := WithDefaultTimeout(ctx)
	defer cancel()
	err = sendPinned(ctx, pool, func(batch *pgx.Batch) {
		batch.Queue(scanSettings)
		batch.Queue(sql, args...).Query(func(rows pgx.Rows) (err error) {
			all, err = pgx.CollectRows(rows, read)
			return err
		})
	})
	return all, err
}

// IsTooSlow reports whether a statement was stopped for running past its time limit.
func IsTooSlow(err error) bool { return hasCode(err, "57014") }

// IsDiskFull reports whether a statement failed for lack of room.
func IsDiskFull(err error) bool { return hasCode(err, "53100") }

func isLockTimeout(err error) bool { return hasCode(err, "55P03") }

func hasCode(err error, code string) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == code
}

// LacksReadModel reports whether a statement named a read model that is not there.
func LacksReadModel(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "42P01" && strings.Contains(e.Message, "rollbook_")
}
