package masterkey

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

// Rotation is the database's record of a change of the master key.
type Rotation struct {
	From Fingerprint
	// FirstSecretHash finds the client key whose secret followed from the old master key.
	FirstSecretHash string
	Finished        bool
}

// QueueRotation ties the database to the next key, wraps the stored keys under that, and records an unfinished
// Rotation. k must be bound.
func (k Key) QueueRotation(tx *pg.Tx, next Key, firstSecretHash string) {
	// TRUNCATE breaks the pg.Pin of an instance that was cut off from the database, and still has the old key.
	tx.Queue(`TRUNCATE master_key_check`)
	tx.Queue(`INSERT INTO master_key_check (fingerprint) VALUES ($1)`, []byte(next.Fingerprint()))
	tx.Queue(`INSERT INTO replaced_master_keys (fingerprint, successor, first_secret_hash) VALUES ($1, $2, $3)`,
		[]byte(k.Fingerprint()), []byte(next.Fingerprint()), firstSecretHash)
	for id, key := range k.stored {
		next.queueStore(tx, id, *key)
	}
}

// LastRotation returns the one that brought the database's present key, or nil if that is its first.
func LastRotation(ctx context.Context, pool *pgxpool.Pool) (*Rotation, error) {
	var r Rotation
	err := pool.QueryRow(ctx, `
		SELECT r.fingerprint, r.first_secret_hash, r.finished
		FROM replaced_master_keys r JOIN master_key_check c ON c.fingerprint = r.successor`).
		Scan((*[]byte)(&r.From), &r.FirstSecretHash, &r.Finished)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("read the last rotation of the master key: %w", err)
	}
	return &r, nil
}

// FinishRotation lets servers start again.
func FinishRotation(ctx context.Context, pool *pgxpool.Pool) error {
	return pg.Transact(ctx, pool, txLimit, func(tx *pg.Tx) error {
		tx.Queue(`UPDATE replaced_master_keys SET finished = true`)
		return nil
	})
}
