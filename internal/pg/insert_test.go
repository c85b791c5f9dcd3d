package pg_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestRowsArriveAsSent(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `
		CREATE TABLE wanted (a text, b text, c bytea, e bigint, f timestamptz, g uuid);
		INSERT INTO wanted VALUES
			('', NULL, NULL, -1, '1969-07-20 20:17:40.000001Z', '00000000-0000-0000-0000-000000000000'),
			(E'Zoë\t\\N\n\\.', '', '\x00ff', 9223372036854775807, '2026-01-02 02:04:05Z', '01000000-0000-0000-0000-0000000000ff');`)
	for table, times := range map[string]int{"inserted": 1, "copied": pg.CopyRows} {
		execute(t, pool, `CREATE TABLE `+table+` (LIKE wanted)`)
		expect.NoError(t, pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
			tx.Insert(table,
				pg.Text("a", slices.Repeat([]string{"", "Zoë\t\\N\n\\."}, times)),
				pg.NullableText("b", slices.Repeat([][]byte{nil, {}}, times)),
				pg.Bytes("c", slices.Repeat([][]byte{nil, {0, 255}}, times)),
				pg.Int("e", slices.Repeat([]int64{-1, math.MaxInt64}, times)),
				pg.Time("f", slices.Repeat([]time.Time{
					time.Date(1969, 7, 20, 20, 17, 40, 1999, time.UTC), time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600)),
				}, times)),
				pg.UUID("g", slices.Repeat([][16]byte{{}, {0: 1, 15: 255}}, times)))
			tx.Insert("no_such_table", pg.Text("a", nil))
			return nil
		}))
		const text = `SELECT string_agg(r::text, ' ' ORDER BY e) FROM `
		want := value[string](t, pool, text+`wanted r, generate_series(1, `+strconv.Itoa(times)+`)`)
		if got := value[string](t, pool, text+table+` r`); got != want {
			t.Errorf("%s %s, want %s", table, got, want)
		}
	}
}

func TestACopyTakesRowsLargerThanItsMessages(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `CREATE TABLE texts (n bigint, text text)`)
	numbers, texts := make([]int64, pg.CopyRows), make([]string, pg.CopyRows)
	for i := range texts {
		numbers[i] = int64(i * 1000)
		texts[i] = strings.Repeat("abc", i*1000)
	}
	expect.NoError(t, pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
		tx.Insert("texts", pg.Int("n", numbers), pg.Text("text", texts))
		return nil
	}))
	if got := value[int](t, pool, `SELECT count(DISTINCT n) FROM texts WHERE text = repeat('abc', n::int)`); got != len(texts) {
		t.Errorf("%d of %d rows came whole", got, len(texts))
	}
}

func TestACopyKeepsItsPlaceAndItsTransaction(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `CREATE TABLE numbers (n bigint PRIMARY KEY)`)
	from := func(first int64) pg.Column {
		numbers := make([]int64, pg.CopyRows)
		for i := range numbers {
			numbers[i] = first + int64(i)
		}
		return pg.Int("n", numbers)
	}
	transact := func(last int64) error {
		return pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
			tx.Insert("numbers", from(0))
			tx.Queue(`UPDATE numbers SET n = n + 1000`)
			tx.Insert("numbers", from(0))
			tx.Insert("numbers", from(last))
			return nil
		})
	}
	if err := transact(1000); err == nil || value[int](t, pool, `SELECT count(*) FROM numbers`) != 0 {
		t.Errorf("after a repeated key, got %v or a row", err)
	}
	expect.NoError(t, transact(2000))
	got := value[[]int](t, pool, `SELECT ARRAY(SELECT count(*) FROM numbers GROUP BY n / 1000)`)
	if want := slices.Repeat([]int{pg.CopyRows}, 3); !slices.Equal(got, want) {
		t.Errorf("the thousands have %v rows, want %v", got, want)
	}
}
