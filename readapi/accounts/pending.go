package accounts

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg"
)

// Departure is a deletion that has not finished. Account, unless empty, still has the user's grant marked.
type Departure struct {
	Tenant, UserID, Account string
}

// Departures returns some of the unfinished deletions, in all tenants, that began before a time.
func (s *Service) Departures(ctx context.Context, before time.Time) ([]Departure, error) {
	pending, err := pg.Scan(ctx, s.pool, `
		(SELECT tenant, user_id, '' FROM rollbook_access.departures WHERE started_at < $1 ORDER BY tenant, user_id LIMIT 100)
		UNION ALL
		(SELECT tenant, grantee, account FROM rollbook_access.grants WHERE marked_at < $1 LIMIT 100)`,
		[]any{before}, pgx.RowToStructByPos[Departure])
	if err != nil {
		return nil, fmt.Errorf("list unfinished deletions: %w", err)
	}
	return pending, nil
}

// Eviction names a user who was taken over, and has yet to leave some organisations.
type Eviction struct {
	Tenant, UserID string
}

// Evictions returns the oldest unfinished evictions, in all tenants, that began before a time.
func (s *Service) Evictions(ctx context.Context, before time.Time) ([]Eviction, error) {
	pending, err := pg.Scan(ctx, s.pool,
		`SELECT tenant, user_id FROM rollbook_access.evictions WHERE started_at < $1 ORDER BY started_at LIMIT 100`,
		[]any{before}, pgx.RowToStructByPos[Eviction])
	if err != nil {
		return nil, fmt.Errorf("list unfinished evictions: %w", err)
	}
	return pending, nil
}
