// Package users finds, lists and counts users.
package users

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/files"
)

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	files   *files.Store
}

// New returns a Service.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, files *files.Store) *Service {
	return &Service{pool: pool, lookups: lookups, files: files}
}
