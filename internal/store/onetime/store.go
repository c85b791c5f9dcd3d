// Package onetime keeps the short-lived secrets by which people prove that a message reached them:
// the tokens of links, and six-digit codes. Its tables hold only hashes, sealed bytes and owners' ids.
package onetime

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const writeTimeout = 5 * time.Second

// Store keeps tokens and codes in PostgreSQL, whose clock decides when they expire.
type Store struct {
	pool   *pgxpool.Pool
	secret seal.Key
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	return &Store{pool: pool, secret: master.Derive(masterkey.KeepOneTimeSecrets)}
}

// QueueErase removes the tokens and codes of an owner, who is named by their stream.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM link_tokens WHERE owner = $1`, owner)
	tx.Queue(`DELETE FROM verification_codes WHERE owner = $1`, owner)
}

// write runs one statement durably.
func (s *Store) write(ctx context.Context, sql string, args ...any) error {
	return pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(sql, args...)
		return nil
	})
}
