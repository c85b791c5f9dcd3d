// Package passkeys keeps what WebAuthn needs outside the log: open challenges, and each credential's owner.
// Its tables hold only hashes, sealed bytes and owners' ids.
package passkeys

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const writeTimeout = 5 * time.Second

// Store keeps its rows in PostgreSQL, so that all instances share them.
type Store struct {
	pool   *pgxpool.Pool
	secret seal.Key
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	return &Store{pool: pool, secret: master.Derive(masterkey.HashPasskeys)}
}

// QueueErase removes the rows of an owner, who is named by their stream. It must follow the erasure of their key.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM passkey_challenges WHERE owner = $1`, owner)
	tx.Queue(`DELETE FROM passkey_owners WHERE owner = $1`, owner)
}

// write runs one statement durably, and scans the row that it returns, if any.
func (s *Store) write(ctx context.Context, sql string, args []any, dest ...any) (found bool, _ error) {
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(sql, args...).QueryRow(func(row pgx.Row) error {
			err := row.Scan(dest...)
			if errors.Is(err, pgx.ErrNoRows) {
				return nil
			}
			found = true
			return err
		})
		return nil
	})
	return found, err
}
