// Package readapi answers queries from the read models. Its results belong to no one API surface.
package readapi

import (
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/files"
)

// tenantCacheLifetime bounds how long a revoked key, or an old setting, holds on an instance that has not heard of the change.
const tenantCacheLifetime = 500 * time.Millisecond

// Service runs queries.
type Service struct {
	pool     *pgxpool.Pool
	lookups  *pg.Pipeline
	files    *files.Store
	watchers watchers

	credentials *cache.Cache[credentialQuery, Credential]
	settings    *cache.Cache[tenantQuery, tenant.Settings]
	marks       *cache.Cache[tenantQuery, []string]
	// generation is part of every key in these caches, so that raising it drops all entries,
	// even those that are being read.
	generation atomic.Int64
}

// New returns a Service on a database whose read models are set up. Close it before the pool.
func New(pool *pgxpool.Pool, uploaded *files.Store) *Service {
	return &Service{
		pool: pool, lookups: pg.NewPipeline(pool), files: uploaded,
		watchers:    watchers{byName: map[string][]chan struct{}{}},
		credentials: newTenantCache[credentialQuery, Credential](),
		settings:    newTenantCache[tenantQuery, tenant.Settings](),
		marks:       newTenantCache[tenantQuery, []string](),
	}
}

func newTenantCache[K comparable, V any]() *cache.Cache[K, V] {
	return cache.New(cache.Options[K, V]{Most: 10_000, Lifetime: tenantCacheLifetime})
}

// Close stops the Service's background work.
func (s *Service) Close() {
	s.lookups.Close()
	s.credentials.Close()
	s.settings.Close()
	s.marks.Close()
}
