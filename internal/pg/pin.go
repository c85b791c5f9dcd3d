package pg

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// ErrReplaced means that PostgreSQL restarted, crashed, failed over or was restored since a Pin was set.
// It may have lost commits, so nothing that was read from it before can be trusted.
var ErrReplaced = errors.New("the database has restarted or was replaced")

// selectIdentity names one run of one database. Each part catches one way in which commits can be lost:
// another server or a restart; crash recovery, which resets the statistics; a database or tables that were restored.
// The last part changes when the master key is rotated, after which nothing may be written with the old one.
const selectIdentity = `
	SELECT concat_ws(' ',
		extract(epoch FROM pg_postmaster_start_time()),
		(SELECT extract(epoch FROM stats_reset) FROM pg_stat_archiver),
		(SELECT oid FROM pg_database WHERE datname = current_database()),
		to_regclass('events')::oid,
		pg_relation_filenode(to_regclass('master_key_check')))`

// checkIdentity also makes the transaction read-only on a mismatch, since its writes may be in the same round trip.
const checkIdentity = `
	SELECT CASE WHEN (` + selectIdentity + `) = $1 THEN true
	            ELSE set_config('transaction_read_only', 'on', true) IS NULL END`

// pinKey is where a connection keeps the Pin that checks its round trips.
const pinKey = "rollbook.pin"

// Pin ties connection pools to one run of one database, so that caches of what they read stay valid for as long as
// the Pin holds. Once it is broken it stays so, and its owner must discard those pools and caches.
type Pin struct {
	identity atomic.Pointer[string]
	broken   context.Context
	cancel   context.CancelCauseFunc
}

// NewPin returns a Pin that allows every database until Set is called.
func NewPin() *Pin {
	p := &Pin{}
	p.broken, p.cancel = context.WithCancelCause(context.Background())
	return p
}

// Set pins the migrated database that the pool leads to now.
func (p *Pin) Set(ctx context.Context, pool *pgxpool.Pool) error {
	var identity string
	if err := pool.QueryRow(ctx, selectIdentity).Scan(&identity); err != nil {
		return err
	}
	p.identity.Store(&identity)
	return nil
}

// CheckConnections is an option of Connect that checks each new connection.
func (p *Pin) CheckConnections(config *pgxpool.Config) { config.AfterConnect = p.checkConnection }

// CheckTransactions is an option of Connect that also checks each Tx, Scan and round trip of a Pipeline.
// A connection to a pooler outlives a failover, and any connection outlives a restore of the tables.
func (p *Pin) CheckTransactions(config *pgxpool.Config) {
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		conn.PgConn().CustomData()[pinKey] = p
		return p.checkConnection(ctx, conn)
	}
}

// Break breaks the Pin for a cause that was found elsewhere.
func (p *Pin) Break(cause error) { p.cancel(cause) }

// Broken is closed once the Pin is broken.
func (p *Pin) Broken() <-chan struct{} { return p.broken.Done() }

// Err returns why the Pin is broken, or nil.
func (p *Pin) Err() error { return context.Cause(p.broken) }

func (p *Pin) checkConnection(ctx context.Context, conn *pgx.Conn) error {
	if identity := p.identity.Load(); identity != nil {
		// It may not yet be known whether statements can be prepared.
		return p.readCheck(conn.QueryRow(ctx, checkIdentity, pgx.QueryExecModeExec, *identity))
	}
	return nil
}

func (p *Pin) readCheck(row pgx.Row) error {
	var same bool
	if err := row.Scan(&same); err != nil || same {
		return err
	}
	p.Break(ErrReplaced)
	return ErrReplaced
}

// queuePinCheck has a round trip fail with ErrReplaced unless it reaches the database that conn is pinned to, if any.
func queuePinCheck(conn *pgxpool.Conn, batch *pgx.Batch) {
	p, pinned := conn.Conn().PgConn().CustomData()[pinKey].(*Pin)
	if !pinned {
		return
	}
	if identity := p.identity.Load(); identity != nil {
		batch.Queue(checkIdentity, *identity).QueryRow(p.readCheck)
	}
}

// sendPinned runs the queries that fill adds in one round trip.
func sendPinned(ctx context.Context, pool *pgxpool.Pool, fill func(*pgx.Batch)) error {
	return pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		var batch pgx.Batch
		queuePinCheck(conn, &batch)
		fill(&batch)
		return conn.SendBatch(ctx, &batch).Close()
	})
}
