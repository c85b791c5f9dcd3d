// Package ratelimit counts requests in PostgreSQL, so that all instances share each limit.
package ratelimit

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
)

// Limit allows so many uses in a window, which opens with the first of them.
type Limit struct {
	// Name identifies the counter. It is stored, so it holds no personal data.
	Name   string
	Most   int
	Window time.Duration
	// Refusal is what a caller who is over the limit is told.
	Refusal string
}

// Limiter enforces limits.
type Limiter struct {
	pool *pgxpool.Pool
}

// New returns a Limiter on a migrated database.
func New(pool *pgxpool.Pool) *Limiter { return &Limiter{pool: pool} }

// Take counts one use, and refuses it if it is over the limit.
func (l *Limiter) Take(ctx context.Context, limit Limit) error {
	var count int
	var left time.Duration
	err := l.pool.QueryRow(ctx, `
		INSERT INTO rate_counters AS c (name, count, expires_at) VALUES ($1, 1, now() + $2)
		ON CONFLICT (name) DO UPDATE SET
			count      = CASE WHEN c.expires_at < now() THEN 1 ELSE c.count + 1 END,
			expires_at = CASE WHEN c.expires_at < now() THEN excluded.expires_at ELSE c.expires_at END
		RETURNING count, expires_at - now()`,
		limit.Name, limit.Window).Scan(&count, &left)
	switch {
	case err != nil:
		return fmt.Errorf("count a request: %w", err)
	case count > limit.Most:
		return &domain.Error{Code: domain.CodeThrottled, Message: limit.Refusal, RetryAfter: left}
	}
	return nil
}
