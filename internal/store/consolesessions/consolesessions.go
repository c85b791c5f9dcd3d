// Package consolesessions lists the sign-ins to the console that have not ended, for all instances.
package consolesessions

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

const txLimit = 5 * time.Second

// Store keeps only ids. Who signed in is sealed in the cookie.
type Store struct {
	pool *pgxpool.Pool
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Start returns the id of a new session.
func (s *Store) Start(ctx context.Context, lifetime time.Duration) (uuid.UUID, error) {
	id := uuid.New()
	_, err := s.pool.Exec(ctx, `INSERT INTO console_sessions (id, expires_at) VALUES ($1, now() + $2)`, id, lifetime)
	if err != nil {
		return uuid.Nil, fmt.Errorf("start a console session: %w", err)
	}
	return id, nil
}

// IsLive reports whether a session has neither ended nor expired.
func (s *Store) IsLive(ctx context.Context, id uuid.UUID) (live bool, _ error) {
	const query = `SELECT EXISTS (SELECT FROM console_sessions WHERE id = $1 AND expires_at > now())`
	if err := s.pool.QueryRow(ctx, query, id).Scan(&live); err != nil {
		return false, fmt.Errorf("read a console session: %w", err)
	}
	return live, nil
}

// End durably ends a session, if it is live.
func (s *Store) End(ctx context.Context, id uuid.UUID) error {
	err := pg.Transact(ctx, s.pool, txLimit, func(tx *pg.Tx) error {
		tx.Queue(`DELETE FROM console_sessions WHERE id = $1`, id)
		return nil
	})
	if err != nil {
		return fmt.Errorf("end a console session: %w", err)
	}
	return nil
}
