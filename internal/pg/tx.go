package pg

import (
	"context"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/faultpoint"
)

// txSettings are local to the transaction, so that they work through PgBouncer too.
//
// Commits wait for the disk even where the server's default is not to. The planner is held to
// index lookups, because a prepared statement would otherwise keep the plan that it got while a
// table was nearly empty.
const txSettings = `
	SELECT set_config('lock_timeout', $2, true),
	       set_config('statement_timeout', $1, true),
	       set_config('idle_in_transaction_session_timeout', $1, true),
	       set_config('synchronous_commit',
	                  coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), true),
	       set_config('plan_cache_mode', 'force_generic_plan', true),
	       set_config('enable_seqscan', 'off', true),
	       set_config('enable_hashjoin', 'off', true),
	       set_config('enable_mergejoin', 'off', true),
	       set_config('jit', 'off', true)`

// Tx is a durable transaction whose statements are queued and sent together: one round trip for each Flush,
// and one for the commit. An Insert that uses COPY takes its own.
type Tx struct {
	conn *pgxpool.Conn
	// copies are sent first, in order, and then batch.
	copies []queuedCopy
	batch  *pgx.Batch
	// err outlasts its Flush, because PostgreSQL answers the COMMIT of a failed transaction with no error.
	err error
}

// queuedCopy is a COPY, and the statements that were queued before it.
type queuedCopy struct {
	before  *pgx.Batch
	table   string
	columns []Column
}

// Transact runs fn in a Tx, and commits unless it fails. limit bounds each statement, each wait
// for a lock and each pause between statements, so that a stalled instance blocks others for at most twice that.
func Transact(ctx context.Context, pool *pgxpool.Pool, limit time.Duration, fn func(*Tx) error) error {
	return transact(ctx, pool, `BEGIN ISOLATION LEVEL READ COMMITTED`, limit, fn)
}

// TransactOnSnapshot is Transact for statements that must all see the database as it was at one moment.
func TransactOnSnapshot(ctx context.Context, pool *pgxpool.Pool, limit time.Duration, fn func(*Tx) error) error {
	return transact(ctx, pool, `BEGIN ISOLATION LEVEL REPEATABLE READ`, limit, fn)
}

func transact(
	ctx context.Context, pool *pgxpool.Pool, begin string, limit time.Duration, fn func(*Tx) error,
) (err error) {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return err
	}
	// The pool closes a connection that comes back inside a transaction, which rolls it back.
	defer conn.Release()
	defer func() {
		if isLockTimeout(err) {
			endStalled(ctx, conn.Conn(), limit)
		}
	}()

	tx := &Tx{conn: conn, batch: &pgx.Batch{}}
	tx.Queue(begin)
	tx.Queue(txSettings, milliseconds(limit), milliseconds(lockWait(limit)))
	if faultpoint.Enabled(faultpoint.AsyncCommit) {
		tx.AsyncCommit()
	}
	queuePinCheck(conn, tx.batch)
	if err := fn(tx); err != nil {
		return err
	}
	tx.Queue(`COMMIT`)
	return tx.Flush(ctx)
}

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

// AsyncCommit lets the commit return before it is durable, for work that can be done again.
func (tx *Tx) AsyncCommit() { tx.Queue(`SELECT set_config('synchronous_commit', 'off', true)`) }

// Queue adds a statement to the next round trip.
func (tx *Tx) Queue(sql string, args ...any) *pgx.QueuedQuery {
	return tx.batch.Queue(sql, args...)
}

// QueueRows adds a query. During the next round trip, each row is scanned into dest and then each is called.
func (tx *Tx) QueueRows(sql string, args, dest []any, each func() error) {
	tx.Queue(sql, args...).Query(func(rows pgx.Rows) error {
		_, err := pgx.ForEachRow(rows, dest, each)
		return err
	})
}

// Flush sends the queued statements and waits for their results. Once it has failed, it always does.
func (tx *Tx) Flush(ctx context.Context) error {
	copies, batch := tx.copies, tx.batch
	tx.copies, tx.batch = nil, &pgx.Batch{}
	for _, c := range copies {
		tx.sendBatch(ctx, c.before)
		if tx.err == nil {
			tx.err = copyRows(ctx, tx.conn.Conn(), c.table, c.columns)
		}
	}
	tx.sendBatch(ctx, batch)
	return tx.err
}

func (tx *Tx) sendBatch(ctx context.Context, batch *pgx.Batch) {
	if tx.err == nil && batch.Len() > 0 {
		tx.err = tx.conn.SendBatch(ctx, batch).Close()
	}
}

// Script sends what is queued, and then runs several statements that take no parameters.
func (tx *Tx) Script(ctx context.Context, sql string) error {
	if err := tx.Flush(ctx); err != nil {
		return err
	}
	tx.err = tx.conn.Conn().PgConn().Exec(ctx, sql).Close()
	return tx.err
}
