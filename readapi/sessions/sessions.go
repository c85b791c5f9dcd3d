// Package sessions reads users' sessions and their devices.
package sessions

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/users"
)

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	users   *users.Service
}

// New returns a Service.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, users *users.Service) *Service {
	return &Service{pool: pool, lookups: lookups, users: users}
}
