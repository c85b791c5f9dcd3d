// Package tenants reads tenants, their settings, client keys and activity. It caches what every request needs.
package tenants

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
)

// cacheLifetime bounds how long a revoked key, or an old setting, holds on an instance that has not heard of the change.
const cacheLifetime = 500 * time.Millisecond

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	// awaitActivity must precede a read of the activity, which is a trailing model.
	awaitActivity func(context.Context) error

	credentials *cache.Cache[credentialQuery, Credential]
	tenants     *cache.Cache[tenantQuery, dated[Tenant]]
	inactive    atomic.Pointer[dated[[]string]]
	idsByKey    *cache.Cache[tenantQuery, []string]
	// generation is part of every key in these caches, so that raising it drops all entries,
	// even those that are being read.
	generation atomic.Int64
}

// New returns a Service, which must be closed.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, awaitActivity func(context.Context) error) *Service {
	return &Service{
		pool:          pool,
		lookups:       lookups,
		awaitActivity: awaitActivity,
		credentials:   newCache[credentialQuery, Credential](),
		tenants:       newCache[tenantQuery, dated[Tenant]](),
		idsByKey:      newCache[tenantQuery, []string](),
	}
}

func newCache[K comparable, V any]() *cache.Cache[K, V] {
	return cache.New(cache.Options[K, V]{MaxWeight: 10_000, Lifetime: cacheLifetime})
}

// Observe drops the cached entries that newly projected events have outdated.
func (s *Service) Observe(events []codec.Envelope) {
	for _, e := range events {
		if e.Stream.Kind == streams.KindTenant {
			s.generation.Add(1)
		}
	}
}

// Close stops the caches' background work.
func (s *Service) Close() {
	s.credentials.Close()
	s.tenants.Close()
	s.idsByKey.Close()
}
