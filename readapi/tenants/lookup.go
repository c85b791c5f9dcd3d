package tenants

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

// Settings returns a tenant's settings, to whatever part of Rollbook acts for it. It refuses a tenant that is
// suspended or deleted, unless ctx is ForStaff. Every way of signing in needs the settings, so none can miss that.
func (s *Service) Settings(ctx context.Context, tenantID string) (tenant.Settings, error) {
	t, err := s.Find(ctx, tenantID)
	if err == nil && ctx.Value(staffKey{}) == nil {
		err = t.Status.CheckActive()
	}
	return t.Settings, err
}

// SignInSettings is Settings that also knows the operators' tenant. It is for commands and the hosted pages.
// A route that finds its tenant by Settings cannot reach the operators.
func (s *Service) SignInSettings(ctx context.Context, tenantID string) (tenant.Settings, error) {
	if tenantID == domain.OperatorsTenant {
		return operator.Settings(), nil
	}
	return s.Settings(ctx, tenantID)
}

// Find returns a tenant of any status, from the cache.
func (s *Service) Find(ctx context.Context, tenantID string) (Tenant, error) {
	key := tenantQuery{generation: s.generation.Load(), text: tenantID}
	if cached, ok := s.tenants.Get(key); ok && cached.isFresh() {
		return cached.value, nil
	}
	readAt := time.Now()
	t, err := s.readTenant(ctx, tenantID)
	if err == nil {
		s.tenants.Set(key, dated[Tenant]{t, readAt})
	}
	return t, err
}

type tenantQuery struct {
	generation int64
	text       string
}

// IDsByKey returns up to two of the tenants that have a lookup key, which is enough to tell whether it is ambiguous.
func (s *Service) IDsByKey(ctx context.Context, lookup tenantmodel.LookupKey) ([]string, error) {
	if !lookup.Valid() {
		return nil, nil
	}
	key := tenantQuery{generation: s.generation.Load(), text: string(lookup)}
	if ids, ok := s.idsByKey.Get(key); ok {
		return ids, nil
	}
	ids, err := pg.Lookup(ctx, s.lookups,
		`SELECT tenant FROM rollbook_tenants.lookup_keys WHERE key = $1 ORDER BY tenant LIMIT 2`, []any{lookup}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("find a tenant: %w", err)
	}
	s.idsByKey.Set(key, ids)
	return ids, nil
}
