// Package readapi answers queries from the read models. Its results belong to no one API surface.
package readapi

import (
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/maypok86/otter/v2"

	"github.com/rollbook/rollbook/internal/database"
)

// Service runs queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *database.Pipeline

	credentials *otter.Cache[credentialQuery, Credential]
	// generation is part of every cached credential's key, so that raising it drops them all,
	// even those that are being read.
	generation atomic.Int64
}

// New returns a Service on a database whose read models are set up. Close it before the pool.
func New(pool *pgxpool.Pool) *Service {
	return &Service{pool: pool, lookups: database.NewPipeline(pool), credentials: otter.Must(&otter.Options[credentialQuery, Credential]{
		MaximumSize:      10_000,
		ExpiryCalculator: otter.ExpiryWriting[credentialQuery, Credential](credentialLifetime),
	})}
}

// Close stops the Service's background work.
func (s *Service) Close() {
	s.lookups.Close()
	s.credentials.StopAllGoroutines()
}

// credentialLifetime bounds how long a revoked key works on an instance that has not heard of the revocation.
const credentialLifetime = 500 * time.Millisecond

// ForgetCredentials makes the next requests see the latest keys and settings.
func (s *Service) ForgetCredentials() { s.generation.Add(1) }
