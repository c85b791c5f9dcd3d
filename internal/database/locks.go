package database

// Lock names an advisory lock that all instances share.
type Lock int32

// The numbers are part of how instances of different releases work together. Never reuse one.
const (
	LockMigrations  Lock = 1
	LockLog         Lock = 2
	LockProjections Lock = 3
)

// lockSpace keeps our locks apart from those of other programs. It spells "roll".
const lockSpace = 0x726f6c6c

// Lock queues a wait for the lock, which is held until the transaction ends. Statements queued
// after it see all that the last holder committed.
func (tx *Tx) Lock(lock Lock) {
	tx.Queue(`SELECT pg_advisory_xact_lock($1, $2)`, int32(lockSpace), int32(lock))
}
