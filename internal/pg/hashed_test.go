package pg_test

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

var numbersOfAB = `SELECT n FROM pairs WHERE ` + pg.EqualByHash([]string{"x", "y"}, []string{"'a'", "'b'"}) + ` ORDER BY n`

func TestEqualByHashTellsCollidingTextsApart(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `
		CREATE FUNCTION hashtextextended(text, bigint) RETURNS bigint IMMUTABLE RETURN 0;
		SET search_path = public, pg_catalog;
		CREATE TABLE pairs AS SELECT * FROM (VALUES (1, 'a', 'b'), (2, 'a', 'c'), (3, 'c', 'b'), (4, 'a', NULL), (5, 'a', 'b')) v (n, x, y);`)
	if hashes := value[int](t, pool, `SELECT count(DISTINCT `+pg.Hash("x", "y")+`) FROM pairs`); hashes != 1 {
		t.Fatalf("the rows have %d hashes, want them to share one", hashes)
	}
	if got := value[string](t, pool, `SELECT ARRAY(`+numbersOfAB+`)::text`); got != "{1,5}" {
		t.Errorf("found %s, want {1,5}", got)
	}
}

func TestEqualByHashTakesOnlyItsOwnIndex(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `
		CREATE TABLE pairs AS SELECT n, chr(97 + n % 23) AS x, chr(97 + n % 19) AS y FROM generate_series(1, 10000) n;
		CREATE INDEX by_texts ON pairs (x, y, n);
		CREATE INDEX by_hash ON pairs (`+pg.Hash("x", "y")+`, n);
		ANALYZE pairs;`)
	if plan := value[string](t, pool, `EXPLAIN (FORMAT YAML) `+numbersOfAB); !strings.Contains(plan, "by_hash") || strings.Contains(plan, "by_texts") {
		t.Errorf("want only by_hash in the plan:\n%s", plan)
	}
}
