// Package pg connects to PostgreSQL, migrates it and runs pipelined transactions on it.
package pg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/puddle/v2"
)

const (
	connectTimeout = 5 * time.Second
	oldestVersion  = 15
)

var errBadURL = errors.New("the database URL is not valid; write it as postgres://user:password@host:5432/database, " +
	"with any @ or / in the password as %40 or %2F")

// Connect opens a pool of the given size, unless the URL sets pool_max_conns, and checks that
// the server is one that Rollbook can use.
func Connect(ctx context.Context, url string, size int32, adjust ...func(*pgxpool.Config)) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's error may quote the URL, password and all.
		return nil, errBadURL
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = size
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if params := config.ConnConfig.RuntimeParams; params["application_name"] == "" {
		params["application_name"] = "rollbook"
	}
	for _, change := range adjust {
		change(config)
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("open a connection pool: %w", err)
	}
	if err := checkServer(ctx, pool); err != nil {
		pool.Close()
		// An unescaped @ or / moves the rest of the password into the names that the message quotes.
		if strings.Contains(config.ConnConfig.Host+config.ConnConfig.Database, "@") {
			return nil, errBadURL
		}
		return nil, fmt.Errorf("cannot use the database %q at %s:%d: %w",
			config.ConnConfig.Database, config.ConnConfig.Host, config.ConnConfig.Port, err)
	}
	return adaptToPooler(ctx, pool, strings.Contains(url, "default_query_exec_mode"))
}

func checkServer(ctx context.Context, pool *pgxpool.Pool) error {
	var version int
	var encoding string
	var standby bool
	err := pool.QueryRow(ctx, `
		SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding'),
		       pg_is_in_recovery()`,
		pgx.QueryExecModeExec, // It is not yet known whether statements can be prepared.
	).Scan(&version, &encoding, &standby)
	switch {
	case err != nil:
		return rootCause(err)
	case version < oldestVersion:
		return fmt.Errorf("it runs PostgreSQL %d, and Rollbook needs %d or newer", version, oldestVersion)
	case encoding != "UTF8":
		return fmt.Errorf("its encoding is %s, and Rollbook needs UTF8", encoding)
	case standby:
		return errors.New("it is a standby, and Rollbook needs the primary")
	}
	return nil
}

// rootCause picks one reason out of the driver's report on every address and TLS mode that it tried.
func rootCause(err error) error {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return errors.New(e.Message)
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("it did not answer in time")
	}
	return errors.New(strings.Join(strings.Fields(err.Error()), " "))
}

// IsUnavailable reports whether err says that the database is down, busy or slow,
// so that the same statement may work later.
func IsUnavailable(err error) bool {
	if errors.Is(err, ErrReplaced) || errors.Is(err, puddle.ErrClosedPool) {
		return true
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch e.Code[:min(2, len(e.Code))] {
		case "08", "40", "53", "55", "57", "58": // connection, deadlock, resources, locks, shutdown, I/O
			return true
		}
		return e.Code == "25006" || e.Code == "25P03" || e.Code == "25P04" // a standby, and transaction timeouts
	}
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, context.Canceled) || pgconn.SafeToRetry(err)
}

// NeverCancel is an option of Dedicated for commits that others must not see before they are replicated.
// Cancelling a commit that waits for a synchronous standby ends the wait and keeps the commit.
func NeverCancel(config *pgxpool.Config) { config.BeforeConnect = sendNoCancelRequests }

// Dedicated returns a pool of one connection to the same database, for a worker that does one
// thing at a time. It never waits behind requests, and its backend's caches stay warm for its statements.
func Dedicated(pool *pgxpool.Pool, adjust ...func(*pgxpool.Config)) *pgxpool.Pool {
	config := pool.Config()
	for _, change := range adjust {
		change(config)
	}
	config.MaxConns, config.MinConns, config.MinIdleConns = 1, 0, 0
	dedicated, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		panic(err) // Only an invalid size fails, and nothing connects yet.
	}
	return dedicated
}
