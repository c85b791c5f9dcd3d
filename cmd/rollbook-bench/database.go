package main

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg/localpg"
)

// database is the directory of a running PostgreSQL, which a server or the benchmark has started.
type database string

func (d database) url() string { return localpg.URL(string(d)) }

func (d database) postmaster() (pid int, err error) {
	text, err := os.ReadFile(filepath.Join(string(d), "data", "postmaster.pid"))
	if err != nil {
		return 0, err
	}
	first, _, _ := strings.Cut(string(text), "\n")
	return strconv.Atoi(first)
}

// vacuum keeps the first operations after a load from being measured against autovacuum's backlog.
func (d database) vacuum(ctx context.Context) error {
	conn, err := pgx.Connect(ctx, d.url())
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, "VACUUM ANALYZE")
	return err
}

func (d database) version(ctx context.Context) (string, error) {
	return selectOne[string](ctx, d, `SHOW server_version`)
}

// size is that of all tables and indexes in bytes, without the write-ahead log.
func (d database) size(ctx context.Context) (int, error) {
	return selectOne[int](ctx, d, `SELECT pg_database_size(current_database())`)
}

func (d database) countEvents(ctx context.Context) (int, error) {
	return selectOne[int](ctx, d, `SELECT count(*) FROM events`)
}

func selectOne[T any](ctx context.Context, d database, sql string) (value T, err error) {
	conn, err := pgx.Connect(ctx, d.url())
	if err != nil {
		return value, err
	}
	defer func() { _ = conn.Close(ctx) }()
	err = conn.QueryRow(ctx, sql).Scan(&value)
	return value, err
}
