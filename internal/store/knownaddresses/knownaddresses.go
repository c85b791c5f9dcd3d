// Package knownaddresses remembers the network addresses that users have signed in from, as keyed hashes.
package knownaddresses

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

// Store keeps the hashes in PostgreSQL, so that all instances share them.
type Store struct {
	pool *pgxpool.Pool
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Remember keeps a hash for a lifetime, give or take a day: most sign-ins then write nothing.
// owner names the user's stream. The lock on their key keeps a row from landing after their erasure.
func (s *Store) Remember(ctx context.Context, owner, hash string, lifetime time.Duration) error {
	_, err := s.pool.Exec(ctx, `
		INSERT INTO known_addresses (hash, owner, expires_at)
		SELECT $2, owner, now() + $3::interval FROM data_keys
		WHERE owner = $1 AND erased_at IS NULL AND NOT EXISTS (
			SELECT FROM known_addresses WHERE hash = $2 AND expires_at > now() + $3::interval - interval '1 day')
		FOR SHARE
		ON CONFLICT (hash) DO UPDATE SET expires_at = excluded.expires_at`,
		owner, hash, lifetime)
	if err != nil {
		return fmt.Errorf("remember an address: %w", err)
	}
	return nil
}

// Has reports whether a hash is remembered.
func (s *Store) Has(ctx context.Context, hash string) (known bool, _ error) {
	const query = `SELECT EXISTS (SELECT FROM known_addresses WHERE hash = $1 AND expires_at > now())`
	if err := s.pool.QueryRow(ctx, query, hash).Scan(&known); err != nil {
		return false, fmt.Errorf("look up an address: %w", err)
	}
	return known, nil
}

// QueueErase removes an owner's addresses. It must follow the erasure of their key.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM known_addresses WHERE owner = $1`, owner)
}
