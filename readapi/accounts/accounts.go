// Package accounts reads accounts, who has access to them, and their API keys and invitations.
package accounts

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/invitations"
	"github.com/rollbook/rollbook/readapi/tenants"
)

// Service runs the queries.
type Service struct {
	pool     *pgxpool.Pool
	lookups  *pg.Pipeline
	tenants  *tenants.Service
	invitees *invitations.Store
}

// New returns a Service.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, tenants *tenants.Service, invitees *invitations.Store) *Service {
	return &Service{pool: pool, lookups: lookups, tenants: tenants, invitees: invitees}
}
