package history

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/projections"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var start = time.Date(2026, 1, 15, 0, 0, 0, 0, time.UTC)

func second(n int) time.Time { return start.Add(time.Duration(n) * time.Second) }

// newFeed holds 30,000 events, one a second. The last but one alone has the values "rare",
// and the 20,005th comes from a clock that is five seconds slow.
func newFeed(t *testing.T) *Service {
	shared := pgtest.NewPool(t)
	log := postgres.New(shared)
	t.Cleanup(log.Close)
	_, err := projections.Open(t.Context(), projections.Config{Pool: shared, Log: log, Logger: slog.New(slog.DiscardHandler)})
	expect.NoError(t, err)
	pool := pgtest.OneConnection(t, shared) // A prepared statement belongs to its connection.
	_, err = pool.Exec(t.Context(), `
		WITH head AS (INSERT INTO rollbook_feed.heads VALUES ('acme', 0, '', '', $1, 4000))
		INSERT INTO rollbook_feed.events (tenant, major, minor, time, latest, version, stream, type, actor, user_id, hash)
		SELECT 'acme', n, 0, $1 + (n - 5 * slow) * interval '1 second', $1 + (n - slow) * interval '1 second', 1, '', word, word, word, sha256(int4send(n))
		FROM generate_series(1, 30000) n, int4(n = 20005) slow, coalesce(CASE n WHEN 29999 THEN 'rare' END, 'common') word`, start)
	expect.NoError(t, err)
	return &Service{pool: pool}
}

// plan is a step of what EXPLAIN gives.
type plan struct {
	Index string `json:"Index Name"`
	Hit   int    `json:"Shared Hit Blocks"`
	Read  int    `json:"Shared Read Blocks"`
	Plans []plan
}

func (p plan) String() string { return fmt.Sprint(p.Index, p.Plans) }

// explain prepares the statement, since the plan that counts is the one for any parameters.
func explain(t *testing.T, s *Service, q FeedQuery) plan {
	sql, args := selectEntries(q, 4)
	values := make([]string, len(args))
	for i, arg := range args {
		if moment, ok := arg.(time.Time); ok {
			arg = moment.Format(time.RFC3339)
		}
		if list, ok := arg.([]string); ok {
			arg = "{" + strings.Join(list, ",") + "}"
		}
		values[i] = fmt.Sprintf("'%v'", arg)
	}
	name := pgx.Identifier{rand.Text()}.Sanitize()
	_, err := s.pool.Exec(t.Context(), "PREPARE "+name+" AS "+sql)
	expect.NoError(t, err)
	plans, err := pg.Scan(t.Context(), s.pool, "EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) EXECUTE "+name+"("+strings.Join(values, ", ")+")",
		nil, pgx.RowTo[[]struct{ Plan plan }])
	expect.NoError(t, err)
	return plans[0][0].Plan
}

func TestEachFilterReadsLittleOfItsIndex(t *testing.T) {
	s := newFeed(t)
	cases := []struct {
		query FeedQuery
		index string
		want  []uint64
	}{
		{FeedQuery{}, "pkey", []uint64{1, 2, 3, 4}},
		{FeedQuery{After: Position{Major: 29998}}, "pkey", []uint64{29999, 30000}},
		{FeedQuery{UserID: "rare"}, "user_id", []uint64{29999}},
		{FeedQuery{Type: "rare"}, "type", []uint64{29999}},
		{FeedQuery{Actor: "rare"}, "actor", []uint64{29999}},
		{FeedQuery{UserID: "rare", Actor: "common", Type: "common"}, "user_id", nil},
		{FeedQuery{Actor: "rare", Type: "common"}, "actor", nil},
		{FeedQuery{From: second(29999)}, "latest", []uint64{29999, 30000}},
		{FeedQuery{From: second(30001)}, "latest", nil},
		{FeedQuery{From: second(1), After: Position{Major: 29999}}, "latest", []uint64{30000}},
		{FeedQuery{To: second(2)}, "latest", []uint64{1, 2}},
		{FeedQuery{From: second(20000), To: second(20001)}, "latest", []uint64{20000, 20001, 20005}},
		{FeedQuery{From: second(20004), To: second(20006)}, "latest", []uint64{20004, 20006}},
		{FeedQuery{Type: "common", From: second(29998), To: second(40000)}, "type", []uint64{29998, 30000}},
	}
	for _, statistics := range []string{"SELECT", "ANALYZE"} {
		_, err := s.pool.Exec(t.Context(), statistics)
		expect.NoError(t, err)
		for _, c := range cases {
			c.query.Tenant = "acme"
			entries, err := s.entries(t.Context(), c.query, 4)
			expect.NoError(t, err)
			var got []uint64
			for _, e := range entries {
				got = append(got, e.Major)
			}
			// Each index has over 100 blocks.
			if p := explain(t, s, c.query); !slices.Equal(got, c.want) || !strings.Contains(p.String(), c.index) || p.Hit+p.Read > 30 {
				t.Errorf("after %s, %+v gave %v from %d blocks of %v, want %v", statistics, c.query, got, p.Hit+p.Read, p, c.want)
			}
		}
	}
}

func TestAFamilyOfTypesIsReadFromTheIndex(t *testing.T) {
	s := newFeed(t)
	_, err := s.pool.Exec(t.Context(), `
		UPDATE rollbook_feed.events SET type = CASE WHEN major % 2 = 0 THEN 'session.started' ELSE 'session.ended' END
		WHERE major IN (100, 101, 15000, 29001, 29002)`)
	expect.NoError(t, err)
	for _, c := range []struct {
		query FeedQuery
		want  []uint64
	}{
		{FeedQuery{}, []uint64{100, 101, 15000, 29001}},
		{FeedQuery{After: Position{Major: 15000}}, []uint64{29001, 29002}},
		{FeedQuery{Backwards: true}, []uint64{29002, 29001, 15000, 101}},
		{FeedQuery{From: second(101), To: second(29001)}, []uint64{101, 15000, 29001}},
	} {
		c.query.Tenant, c.query.Type = "acme", "session.*"
		entries, err := s.entries(t.Context(), c.query, 4)
		expect.NoError(t, err)
		var got []uint64
		for _, e := range entries {
			got = append(got, e.Major)
		}
		if p := explain(t, s, c.query); !slices.Equal(got, c.want) || p.Hit+p.Read > 50 {
			t.Errorf("%+v gave %v from %d blocks of %v, want %v", c.query, got, p.Hit+p.Read, p, c.want)
		}
	}
}
