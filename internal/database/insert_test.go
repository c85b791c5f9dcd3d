package database_test

import (
	"math"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/pgtest"
)

func TestRowsArriveAsSent(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `
		CREATE TABLE wanted (a text, b text, c bytea, e bigint, f timestamptz, g uuid);
		INSERT INTO wanted VALUES
			('', NULL, NULL, -1, '1969-07-20 20:17:40.000001Z', '00000000-0000-0000-0000-000000000000'),
			(E'Zoë\t\\N\n\\.', '', '\x00ff', 9223372036854775807, '2026-01-02 02:04:05Z', '01000000-0000-0000-0000-0000000000ff');`)
	columns := []database.Column{
		database.Text("a", []string{"", "Zoë\t\\N\n\\."}),
		database.NullableText("b", [][]byte{nil, {}}),
		database.Bytes("c", [][]byte{nil, {0, 255}}),
		database.Int("e", []int64{-1, math.MaxInt64}),
		database.Time("f", []time.Time{
			time.Date(1969, 7, 20, 20, 17, 40, 1999, time.UTC), time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600)),
		}),
		database.UUID("g", [][16]byte{{}, {0: 1, 15: 255}}),
	}
	for table, send := range map[string]func(*database.Tx, string, ...database.Column){
		"inserted": (*database.Tx).Insert, "copied": (*database.Tx).Copy,
	} {
		execute(t, pool, `CREATE TABLE `+table+` (LIKE wanted)`)
		must(t, database.Transact(t.Context(), pool, time.Minute, func(tx *database.Tx) error {
			send(tx, table, columns...)
			send(tx, "no_such_table", database.Text("a", nil))
			return nil
		}))
		const text = `SELECT string_agg(r::text, ' ' ORDER BY e) FROM `
		if got, want := value[string](t, pool, text+table+` r`), value[string](t, pool, text+`wanted r`); got != want {
			t.Errorf("%s %s, want %s", table, got, want)
		}
	}
}

func TestACopyKeepsItsPlaceAndItsTransaction(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `CREATE TABLE numbers (n bigint PRIMARY KEY, ids uuid[])`)
	transact := func(last int64) error {
		return database.Transact(t.Context(), pool, time.Minute, func(tx *database.Tx) error {
			tx.Copy("numbers", database.Int("n", []int64{1, 2}), database.UUIDs("ids", [][][16]byte{nil, {{}, {15: 1}}}))
			tx.Queue(`UPDATE numbers SET n = 10 * n`)
			tx.Copy("numbers", database.Int("n", []int64{1}))
			tx.SendAhead(t.Context())
			tx.Copy("numbers", database.Int("n", []int64{last}))
			return nil
		})
	}
	if err := transact(20); err == nil || value[int](t, pool, `SELECT count(*) FROM numbers`) != 0 {
		t.Errorf("after a repeated key, got %v or a row", err)
	}
	must(t, transact(3))
	got := value[string](t, pool, `SELECT string_agg(concat(n, ids), ' ' ORDER BY n) FROM numbers`)
	if want := "1 3 10{} 20{00000000-0000-0000-0000-000000000000,00000000-0000-0000-0000-000000000001}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhatIsSentAheadRunsInOrderWhileMoreIsQueued(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 2)
	execute(t, pool, `CREATE TABLE digits AS SELECT '' AS text`)
	held, release := make(chan struct{}), make(chan struct{})
	go func() {
		_ = database.Transact(t.Context(), pool, time.Minute, func(tx *database.Tx) error {
			err := tx.Script(t.Context(), `LOCK TABLE digits`)
			close(held)
			<-release
			return err
		})
	}()
	<-held
	must(t, database.Transact(t.Context(), pool, time.Minute, func(tx *database.Tx) error {
		defer close(release)
		for _, digit := range "0123456789" {
			tx.Queue(`UPDATE digits SET text = text || $1`, string(digit))
			tx.SendAhead(t.Context())
		}
		return nil
	}))
	if got := value[string](t, pool, `SELECT text FROM digits`); got != "0123456789" {
		t.Errorf("they ran in the order %s", got)
	}
}
