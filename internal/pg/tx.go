package pg

import (
	"context"
	"io"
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

// Tx is a durable transaction whose statements are queued and sent together, one round trip
// for each Flush and one for the commit. An Insert of CopyRows or more takes its own.
type Tx struct {
	conn    *pgxpool.Conn
	pending queue
	// failed outlasts its Flush, because PostgreSQL answers the COMMIT of a failed transaction with no error.
	failed error
	// ahead is closed when all that was sent ahead is done. Nothing else uses conn or failed until then.
	ahead chan struct{}
}

// queue is what a Tx has yet to send: statements, after any that a COPY has followed.
type queue struct {
	copies []copyIn
	last   *pgx.Batch
}

// copyIn is a COPY, and the statements that were queued before it.
type copyIn struct {
	before *pgx.Batch
	sql    string
	data   io.Reader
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

func transact(ctx context.Context, pool *pgxpool.Pool, begin string, limit time.Duration, fn func(*Tx) error) (err error) {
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

	tx := &Tx{conn: conn, pending: queue{last: &pgx.Batch{}}}
	defer tx.awaitAhead()
	tx.Queue(begin)
	tx.Queue(txSettings, milliseconds(limit), milliseconds(lockWait(limit)))
	if faultpoint.Enabled(faultpoint.AsyncCommit) {
		tx.Asynchronous()
	}
	queuePinCheck(conn, tx.pending.last)
	if err := fn(tx); err != nil {
		return err
	}
	tx.Queue(`COMMIT`)
	return tx.Flush(ctx)
}

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

// Asynchronous lets the commit return before it is durable, for work that can be done again.
func (tx *Tx) Asynchronous() { tx.Queue(`SELECT set_config('synchronous_commit', 'off', true)`) }

// Queue adds a statement to the next round trip.
func (tx *Tx) Queue(sql string, args ...any) *pgx.QueuedQuery {
	return tx.pending.last.Queue(sql, args...)
}

func (tx *Tx) queueCopy(sql string, data io.Reader) {
	tx.pending = queue{append(tx.pending.copies, copyIn{tx.pending.last, sql, data}), &pgx.Batch{}}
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
	tx.awaitAhead()
	tx.send(ctx, tx.take())
	return tx.failed
}

// SendAhead sends the queued statements and does not wait, so that the database works while more are queued.
// The next Flush reports a failure.
func (tx *Tx) SendAhead(ctx context.Context) {
	sending, earlier, done := tx.take(), tx.ahead, make(chan struct{})
	tx.ahead = done
	go func() {
		defer close(done)
		if earlier != nil {
			<-earlier
		}
		tx.send(ctx, sending)
	}()
}

func (tx *Tx) awaitAhead() {
	if tx.ahead != nil {
		<-tx.ahead
	}
}

func (tx *Tx) take() queue {
	taken := tx.pending
	tx.pending = queue{last: &pgx.Batch{}}
	return taken
}

func (tx *Tx) send(ctx context.Context, q queue) {
	for _, c := range q.copies {
		if tx.sendBatch(ctx, c.before); tx.failed == nil {
			_, tx.failed = tx.conn.Conn().PgConn().CopyFrom(ctx, c.data, c.sql)
		}
	}
	tx.sendBatch(ctx, q.last)
}

func (tx *Tx) sendBatch(ctx context.Context, statements *pgx.Batch) {
	if tx.failed == nil && statements.Len() > 0 {
		tx.failed = tx.conn.SendBatch(ctx, statements).Close()
	}
}

// Script sends what is queued, and then runs several statements that take no parameters.
func (tx *Tx) Script(ctx context.Context, sql string) error {
	if err := tx.Flush(ctx); err != nil {
		return err
	}
	tx.failed = tx.conn.Conn().PgConn().Exec(ctx, sql).Close()
	return tx.failed
}
