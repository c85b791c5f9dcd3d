package users

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/readapi/export"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/records"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// newLargeTenant returns a Service with 20,000 users in one tenant.
func newLargeTenant(t *testing.T) *Service {
	shared := pgtest.NewPool(t)
	log := postgres.New(shared)
	t.Cleanup(log.Close)
	_, err := projections.Open(t.Context(), projections.Config{Pool: shared, Log: log, Logger: slog.New(slog.DiscardHandler)})
	expect.NoError(t, err)
	pool := pgtest.OneConnection(t, shared) // Each connection counts its own reads.
	_, err = pool.Exec(t.Context(), `
		ALTER TABLE rollbook_users.users SET (autovacuum_enabled = off);
		INSERT INTO rollbook_tenants.tenants VALUES ('acme', now());
		INSERT INTO rollbook_users.users (tenant, id, number, revision, since, created_at, updated_at, email_key, name_key, search_text, document)
		SELECT 'acme', n, n, 1, to_timestamp(n), to_timestamp(n), to_timestamp(n), n || '@example.com', n, '', '{}' FROM generate_series(10000, 29999) n`)
	expect.NoError(t, err)
	lookups := pg.NewPipeline(pool)
	t.Cleanup(lookups.Close)
	return New(pool, lookups, nil)
}

// blocksRead counts the blocks of the users' table and indexes that have been read so far.
func blocksRead(t *testing.T, s *Service) (blocks int) {
	const flush = `SELECT pg_stat_force_next_flush()::text`
	for range 2 { // A connection reports after it has answered.
		_, err := s.pool.Exec(t.Context(), flush)
		expect.NoError(t, err)
		_, err = pg.Lookup(t.Context(), s.lookups, flush, nil, pgx.RowTo[string])
		expect.NoError(t, err)
	}
	expect.NoError(t, s.pool.QueryRow(t.Context(), `
		SELECT heap_blks_read + heap_blks_hit + idx_blks_read + idx_blks_hit
		FROM pg_statio_user_tables WHERE relid = 'rollbook_users.users'::regclass`).Scan(&blocks))
	return blocks
}

// A condition on the tenant that misses an index gives the right answer, after reading every user.
func TestLookupsPagesAndExportsReadLittleOfTheUsers(t *testing.T) {
	s := newLargeTenant(t)
	queries := map[string]func() error{
		"by id": func() error {
			_, err := s.Get(t.Context(), domain.Admin, "acme", "29000")
			return err
		},
		"by email": func() error {
			_, err := s.FindByEmail(t.Context(), domain.Admin, Filter{Tenant: "acme", Email: new(user.Email("29000@example.com"))})
			return err
		},
		"an export's first page": func() error {
			enough := errors.New("enough")
			exports := export.New(s.pool, tenants.New(s.pool, s.lookups, nil), records.New(s.pool))
			err := exports.Users(t.Context(), domain.Admin, export.Query{Tenant: "acme"}, func(portable.User) error { return enough })
			if errors.Is(err, enough) {
				return nil
			}
			return fmt.Errorf("it wrote no user: %w", err)
		},
	}
	for sort := range sortKeys {
		for _, descending := range []bool{false, true} {
			queries[fmt.Sprintf("two pages by %s, descending %t", sort, descending)] = func() error {
				q := Query{Filter: Filter{Tenant: "acme"}, Sort: sort, Descending: descending, Limit: 5}
				page, err := s.List(t.Context(), domain.Admin, q)
				if q.Cursor = page.Next; err == nil {
					_, err = s.List(t.Context(), domain.Admin, q)
				}
				return err
			}
		}
	}
	for _, statistics := range []string{"SELECT", "ANALYZE rollbook_users.users"} {
		_, err := s.pool.Exec(t.Context(), statistics)
		expect.NoError(t, err)
		for name, query := range queries {
			before := blocksRead(t, s)
			expect.NoError(t, query())
			// Each index has over 70 blocks.
			if blocks := blocksRead(t, s) - before; blocks == 0 || blocks > 40 {
				t.Errorf("after %s, %s read %d blocks", statistics, name, blocks)
			}
		}
	}
}

// Half of the users have the value "a" and half "b". Only three have both, and no scan comes upon them soon.
func TestFewMatchesOfCommonValuesAreFound(t *testing.T) {
	s := newLargeTenant(t)
	for parity, text := range []string{"a", "b"} {
		_, err := s.pool.Exec(t.Context(), `
			INSERT INTO rollbook_users.user_values (number, since, created_at, path, kind, key, id, text)
			SELECT number, since, created_at, $1, $2, $3, id, $4 FROM rollbook_users.users
			WHERE number % 2 = $5 OR number BETWEEN 20000 AND 20002`,
			usermodel.NewPath("acme", "attributes.tags").ID, usermodel.KindString,
			[]byte(usermodel.Key(usermodel.KindString, text)), []byte(text), parity)
		expect.NoError(t, err)
	}
	const merged = `attributes.tags eq "a" and attributes.tags eq "b"`
	const ranged = `attributes.tags lt "b" and attributes.tags gt "a"`
	for _, text := range []string{merged, ranged} {
		for _, sort := range []Sort{ByCreatedAt, ByEmail} {
			expr, err := filter.Parse(text)
			expect.NoError(t, err)
			q := Query{Filter: Filter{Tenant: "acme", Expr: expr}, Sort: sort, Descending: true, Limit: 5}
			selected, err := selectUsers(domain.Admin, q.Filter)
			expect.NoError(t, err)
			before := blocksRead(t, s)
			rows, err := s.findRows(t.Context(), selected, q, nil)
			expect.NoError(t, err)
			var ids []string
			for _, row := range rows {
				ids = append(ids, row.at.ID)
			}
			if want := []string{"20002", "20001", "20000"}; !slices.Equal(ids, want) {
				t.Errorf("%s by %s finds %v, want %v", text, sort, ids, want)
			}
			// Looking up each user with one of the values would take 30,000.
			if blocks := blocksRead(t, s) - before; text == merged && blocks > 300 {
				t.Errorf("%s by %s read %d blocks of the users", text, sort, blocks)
			}
		}
	}
}
