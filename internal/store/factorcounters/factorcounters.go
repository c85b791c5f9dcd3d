// Package factorcounters keeps the number that rises with each use of a factor: the time of a TOTP code,
// or a passkey's signature counter. In the log, they would make a user's stream grow with their sign-ins.
package factorcounters

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

const writeTimeout = 5 * time.Second

// Store keeps the counters in PostgreSQL, so that all instances share them.
type Store struct {
	pool *pgxpool.Pool
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Advance durably raises a factor's counter to a value, and reports false if it was that high already.
// owner names the user's stream. The lock on their key keeps a row from landing after their erasure.
func (s *Store) Advance(ctx context.Context, owner, factorID string, to int64) (advanced bool, _ error) {
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.QueueRows(`
			INSERT INTO factor_counters AS c (owner, factor_id, counter)
			SELECT owner, $2, $3 FROM data_keys WHERE owner = $1 AND erased_at IS NULL FOR SHARE
			ON CONFLICT (owner, factor_id) DO UPDATE SET counter = excluded.counter WHERE c.counter < excluded.counter
			RETURNING true`,
			[]any{owner, factorID, to}, []any{&advanced}, func() error { return nil })
		return tx.Flush(ctx)
	})
	if err != nil {
		return false, fmt.Errorf("advance a factor's counter: %w", err)
	}
	return advanced, nil
}

// Has reports whether a factor's counter was ever advanced.
func (s *Store) Has(ctx context.Context, owner, factorID string) (has bool, _ error) {
	const query = `SELECT EXISTS (SELECT FROM factor_counters WHERE owner = $1 AND factor_id = $2)`
	if err := s.pool.QueryRow(ctx, query, owner, factorID).Scan(&has); err != nil {
		return false, fmt.Errorf("look up a factor's counter: %w", err)
	}
	return has, nil
}

// QueueErase removes an owner's counters. It must follow the erasure of their key.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM factor_counters WHERE owner = $1`, owner)
}
