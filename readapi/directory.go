package readapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/tenantindex"
)

// Settings returns a tenant's settings, to whatever part of Rollbook acts for it.
func (s *Service) Settings(ctx context.Context, tenantID string) (tenant.Settings, error) {
	key := tenantQuery{generation: s.generation.Load(), text: tenantID}
	if settings, ok := s.settings.Get(key); ok {
		return settings, nil
	}
	t, err := s.GetTenant(ctx, domain.System, tenantID)
	if err == nil {
		s.settings.Set(key, t.Settings)
	}
	return t.Settings, err
}

type tenantQuery struct {
	generation int64
	text       string
}

// TenantsByMark returns up to two of the tenants that have a mark, which is enough to tell whether it is one's alone.
func (s *Service) TenantsByMark(ctx context.Context, mark tenantindex.Mark) ([]string, error) {
	if !mark.Possible() {
		return nil, nil
	}
	key := tenantQuery{generation: s.generation.Load(), text: string(mark)}
	if ids, ok := s.marks.Get(key); ok {
		return ids, nil
	}
	ids, err := pg.Lookup(ctx, s.lookups,
		`SELECT tenant FROM rollbook_tenants.marks WHERE mark = $1 ORDER BY tenant LIMIT 2`, []any{mark}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("find a tenant: %w", err)
	}
	s.marks.Set(key, ids)
	return ids, nil
}

// UserIDByEmail returns the id of the user with an email, or nothing.
func (s *Service) UserIDByEmail(ctx context.Context, tenantID string, email user.Email) (string, error) {
	if !canBeStored(email) {
		return "", nil
	}
	ids, err := pg.Lookup(ctx, s.lookups,
		`SELECT id FROM rollbook_users.users WHERE `+byEmail, []any{tenantID, email.Key()}, pgx.RowTo[string])
	if err != nil {
		return "", fmt.Errorf("find a user: %w", err)
	}
	return cmp.Or(ids...), nil
}

// IdentityHolder returns the id of the user whom an outside identity signs in as, or nothing,
// and when a user of that identity was last deleted, if ever.
func (s *Service) IdentityHolder(ctx context.Context, tenantID, key string) (userID string, retired time.Time, err error) {
	err = s.pool.QueryRow(ctx, `
		SELECT coalesce(user_id, ''), coalesce(retired_at, 'epoch') FROM rollbook_identities.identities WHERE tenant = $1 AND key = $2`,
		tenantID, key).Scan(&userID, &retired)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return "", retired, fmt.Errorf("find an identity: %w", err)
	}
	return userID, retired, nil
}

// SharedAccountIDs returns those of the ids that shared accounts have.
func (s *Service) SharedAccountIDs(ctx context.Context, tenantID string, ids []string) ([]string, error) {
	found, err := pg.Scan(ctx, s.pool, `
		SELECT k.id
		FROM unnest($2::text[]) AS k (id),
		LATERAL (SELECT state FROM rollbook_accounts.accounts WHERE tenant = $1 AND id = k.id LIMIT 1) a
		WHERE a.state::jsonb ? 'opened'`,
		[]any{tenantID, ids}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("find accounts: %w", err)
	}
	return found, nil
}
