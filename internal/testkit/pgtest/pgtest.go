// Package pgtest gives each test a database of its own, on one private PostgreSQL for each test binary.
package pgtest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
)

const (
	poolSize         = 16
	emptyTemplate    = "template0"
	migratedTemplate = "migrated"
)

var (
	inMain    atomic.Bool
	started   atomic.Pointer[server]
	databases atomic.Int64

	sharedServer = sync.OnceValues(func() (*server, error) {
		s, err := startServer()
		started.Store(s)
		return s, err
	})
	migrateTemplate = sync.OnceValue(func() error {
		ctx, s := context.Background(), started.Load()
		if err := s.exec("CREATE DATABASE " + migratedTemplate); err != nil {
			return err
		}
		pool, err := pg.Connect(ctx, s.url(migratedTemplate), poolSize)
		if err != nil {
			return err
		}
		defer pool.Close()
		return pg.Migrate(ctx, pool)
	})
)

// Main runs the tests, stops PostgreSQL if one of them needed it, and returns the exit status:
//
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }
func Main(m *testing.M) int {
	inMain.Store(true)
	status := m.Run()
	if s := started.Load(); s != nil {
		if err := s.stop(); err != nil {
			fmt.Fprintln(os.Stderr, "pgtest:", err)
			return 1
		}
	}
	return status
}

// NewDatabase returns the URL of an empty database, which is dropped when the test ends.
func NewDatabase(t testing.TB) string {
	t.Helper()
	return serverFor(t).copyOf(t, emptyTemplate)
}

// NewPool returns a pool on a migrated database. Both go when the test ends.
func NewPool(t testing.TB) *pgxpool.Pool {
	t.Helper()
	s := serverFor(t)
	if err := migrateTemplate(); err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	pool, err := pg.Connect(context.Background(), s.copyOf(t, migratedTemplate), poolSize)
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	t.Cleanup(pool.Close)
	return pool
}

// OneConnection returns a pool of a single connection to another's database, for a test that depends on what a session holds.
func OneConnection(t testing.TB, like *pgxpool.Pool) *pgxpool.Pool {
	t.Helper()
	config := like.Config()
	config.MinConns, config.MaxConns = 0, 1
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	t.Cleanup(pool.Close)
	return pool
}

func serverFor(t testing.TB) *server {
	t.Helper()
	if !inMain.Load() {
		t.Fatal("pgtest: TestMain must call pgtest.Main")
	}
	s, err := sharedServer()
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	return s
}

func (s *server) copyOf(t testing.TB, template string) string {
	t.Helper()
	name := fmt.Sprintf("test_%d", databases.Add(1))
	// With fsync off, copying the files is cheaper than logging their pages.
	if err := s.exec("CREATE DATABASE " + name + " TEMPLATE " + template + " STRATEGY file_copy"); err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	t.Cleanup(func() {
		if err := s.exec("DROP DATABASE IF EXISTS " + name + " WITH (FORCE)"); err != nil {
			t.Errorf("pgtest: %v", err)
		}
	})
	return s.url(name)
}

func (s *server) exec(sql string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, s.postgres.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, sql); err != nil {
		return fmt.Errorf("%s: %w", sql, err)
	}
	return nil
}

func (s *server) url(name string) string {
	_, query, _ := strings.Cut(s.postgres.URL(), "?")
	return "postgres:///" + name + "?" + query
}
