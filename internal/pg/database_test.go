package pg_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func connect(t *testing.T, url string, size int32) *pgxpool.Pool {
	t.Helper()
	pool, err := pg.Connect(t.Context(), url, size)
	expect.NoError(t, err)
	t.Cleanup(pool.Close)
	return pool
}

func execute(t *testing.T, pool *pgxpool.Pool, sql string) {
	t.Helper()
	_, err := pool.Exec(t.Context(), sql)
	expect.NoError(t, err)
}

func value[T any](t *testing.T, pool *pgxpool.Pool, sql string) (v T) {
	t.Helper()
	expect.NoError(t, pool.QueryRow(t.Context(), sql).Scan(&v))
	return v
}

func TestTheURLMayOverrideThePoolSize(t *testing.T) {
	url := pgtest.NewDatabase(t)
	for suffix, want := range map[string]int32{"": 3, "&pool_max_conns=5": 5} {
		if got := connect(t, url+suffix, 3).Config().MaxConns; got != want {
			t.Errorf("with %q the size is %d, want %d", suffix, got, want)
		}
	}
}

func TestConnectNamesTheCauseAndNotThePassword(t *testing.T) {
	url := pgtest.NewDatabase(t)
	execute(t, connect(t, url, 1), `CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0`)
	defer execute(t, connect(t, url, 1), `DROP DATABASE latin WITH (FORCE)`)
	config, err := pgx.ParseConfig(url)
	expect.NoError(t, err)
	elsewhere := func(name string) string { return strings.Replace(url, config.Database, name, 1) + "&password=hunter2" }

	silent, err := net.Listen("tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	defer silent.Close()
	closed, err := net.Listen("tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	expect.NoError(t, closed.Close())

	const invalid = "the database URL is not valid"
	for _, tc := range []struct{ name, url, want string }{
		{"no server", fmt.Sprintf("postgres://me:hunter2@%s/db", closed.Addr()),
			fmt.Sprintf(`cannot use the database "db" at %s: connect: connection refused`, closed.Addr())},
		{"no answer", fmt.Sprintf("postgres://me:hunter2@%s/db?connect_timeout=1&sslmode=disable", silent.Addr()), "it did not answer in time"},
		{"no database", elsewhere("missing"), `database "missing" does not exist`},
		{"another encoding", elsewhere("latin"), "its encoding is LATIN1, and Rollbook needs UTF8"},
		{"a bad port", "postgres://me:hunter2@127.0.0.1:port/db", invalid},
		{"a bad setting", fmt.Sprintf("postgres://%s/db?password=hunter2&sslmode=perhaps", closed.Addr()), invalid},
		// This reads as a host and port, and then a database whose name holds the rest of the password.
		{"a slash in the password", fmt.Sprintf("postgres://%s/hunter2@127.0.0.1/db", closed.Addr()), invalid},
	} {
		t.Run(tc.name, func(t *testing.T) {
			_, err := pg.Connect(t.Context(), tc.url, 1)
			if text := fmt.Sprint(err); !strings.Contains(text, tc.want) || strings.Contains(text, "hunter2") || strings.Contains(text, "\n") {
				t.Errorf("got %q, want one line with %q", text, tc.want)
			}
		})
	}
}

func TestIsUnavailableTellsOutagesFromBugs(t *testing.T) {
	state := func(code string) error { return &pgconn.PgError{Code: code} }
	for want, errs := range map[bool][]error{
		true: {
			io.ErrUnexpectedEOF, context.DeadlineExceeded, context.Canceled, &net.OpError{Err: net.ErrClosed},
			state("08006"), state("25006"), state("25P03"), state("40P01"), state("53300"), state("55P03"), state("57014"), state("57P01"),
		},
		false: {errors.New("a bug"), pgx.ErrNoRows, state(""), state("22021"), state("23505"), state("25001"), state("25P02"), state("42P01")},
	} {
		for _, err := range errs {
			if got := pg.IsUnavailable(fmt.Errorf("wrapped: %w", err)); got != want {
				t.Errorf("IsUnavailable(%v) = %t", err, got)
			}
		}
	}
}
