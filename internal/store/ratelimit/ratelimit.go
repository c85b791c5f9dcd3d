// Package ratelimit counts requests in PostgreSQL, so that all instances share each limit.
package ratelimit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
)

// Limit allows so many uses in a window, which opens with the first of them.
type Limit struct {
	// Name identifies the counter. It is stored, so it holds no personal data.
	Name string
	// Most is zero where there is no limit.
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
func (l *Limiter) Take(ctx context.Context, limit Limit) error { return l.TakeN(ctx, limit, 1) }

// TakeN is Take for a use that counts as n.
func (l *Limiter) TakeN(ctx context.Context, limit Limit, n int) error {
	if limit.Most == 0 {
		return nil
	}
	var count int
	var left time.Duration
	err := l.pool.QueryRow(ctx, `
		INSERT INTO rate_counters AS c (name, count, expires_at) VALUES ($1, $3, now() + $2)
		ON CONFLICT (name) DO UPDATE SET
			count      = CASE WHEN c.expires_at < now() THEN 0 ELSE c.count END + excluded.count,
			expires_at = CASE WHEN c.expires_at < now() THEN excluded.expires_at ELSE c.expires_at END
		RETURNING count, expires_at - now()`,
		limit.Name, limit.Window, n).Scan(&count, &left)
	switch {
	case err != nil:
		return fmt.Errorf("count a request: %w", err)
	case count > limit.Most:
		return limit.refusal(left)
	}
	return nil
}

// Check refuses if any of the limits is used up, and counts nothing.
func (l *Limiter) Check(ctx context.Context, limits ...Limit) error {
	names, allowed := make([]string, len(limits)), make([]int, len(limits))
	for i, limit := range limits {
		names[i], allowed[i] = limit.Name, limit.Most
	}
	var n int
	var left time.Duration
	err := l.pool.QueryRow(ctx, `
		SELECT l.n, c.expires_at - now()
		FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS l (name, allowed, n),
		LATERAL (SELECT * FROM rate_counters WHERE name = l.name LIMIT 1) c
		WHERE l.allowed > 0 AND c.count >= l.allowed AND c.expires_at > now()
		ORDER BY c.expires_at DESC`,
		names, allowed).Scan(&n, &left)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return fmt.Errorf("check a rate limit: %w", err)
	}
	return limits[n-1].refusal(left)
}

// Clear starts a limit's count anew.
func (l *Limiter) Clear(ctx context.Context, limit Limit) error {
	if _, err := l.pool.Exec(ctx, `DELETE FROM rate_counters WHERE name = $1`, limit.Name); err != nil {
		return fmt.Errorf("clear a rate limit: %w", err)
	}
	return nil
}

func (l Limit) refusal(left time.Duration) error {
	return &domain.Error{Code: domain.CodeThrottled, Message: l.Refusal, RetryAfter: left}
}
