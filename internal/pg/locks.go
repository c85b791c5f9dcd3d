package pg

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Lock names an advisory lock that all instances share.
type Lock int32

// The numbers are part of how instances of different releases work together. Never reuse one.
const (
	LockMigrations  Lock = 1
	LockLog         Lock = 2
	LockProjections Lock = 3
	LockLogCopy     Lock = 4
	LockReplays     Lock = 5
	// LockTrailing guards the trailing read models. Whoever needs both takes LockProjections first.
	LockTrailing Lock = 6
)

// lockSpace keeps our locks apart from those of other programs. It spells "roll".
const lockSpace = 0x726f6c6c

// Lock queues a wait for the lock, which is held until the transaction ends. Statements queued
// after it see all that the last holder committed.
func (tx *Tx) Lock(lock Lock) {
	tx.Queue(`SELECT pg_advisory_xact_lock($1, $2)`, int32(lockSpace), int32(lock))
}

// TryLock takes the lock until the transaction ends, unless another holds it.
func (tx *Tx) TryLock(ctx context.Context, lock Lock) (taken bool, err error) {
	tx.Queue(`SELECT pg_try_advisory_xact_lock($1, $2)`, int32(lockSpace), int32(lock)).
		QueryRow(func(row pgx.Row) error { return row.Scan(&taken) })
	err = tx.Flush(ctx)
	return taken, err
}

// TryHold takes the lock for as long as conn lasts, unless another holds it.
func (lock Lock) TryHold(ctx context.Context, conn *pgx.Conn) (taken bool, err error) {
	err = conn.QueryRow(ctx, `SELECT pg_try_advisory_lock($1, $2)`, int32(lockSpace), int32(lock)).Scan(&taken)
	return taken, err
}

// IsHeld reports whether anyone holds the lock just now.
func (lock Lock) IsHeld(ctx context.Context, pool *pgxpool.Pool) (held bool, err error) {
	const query = `SELECT NOT pg_try_advisory_xact_lock_shared($1, $2)`
	err = pool.QueryRow(ctx, query, int32(lockSpace), int32(lock)).Scan(&held)
	return held, err
}
