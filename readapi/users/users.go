// Package users finds, lists and counts users.
package users

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/files"
)

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	files   *files.Store
	// awaitPast must precede a read of the past, which is a trailing model.
	awaitPast func(context.Context) error
}

// New returns a Service.
func New(pool *pgxpool.Pool, lookups *pg.Pipeline, files *files.Store, awaitPast func(context.Context) error) *Service {
	return &Service{pool: pool, lookups: lookups, files: files, awaitPast: awaitPast}
}
