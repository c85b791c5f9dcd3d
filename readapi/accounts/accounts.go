// Package accounts reads accounts, who has access to them, and their API keys.
package accounts

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/tenants"
)

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	tenants *tenants.Service
}

// New returns a Service.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, tenants *tenants.Service) *Service {
	return &Service{pool: pool, lookups: lookups, tenants: tenants}
}
