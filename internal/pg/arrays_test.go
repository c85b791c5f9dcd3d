package pg_test

import (
	"math"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestArraysArriveAsSent(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	for _, c := range []struct {
		kind  string
		array any
		want  string
	}{
		{"text", []string{"", `a,"b"\`, "NULL", "Zoë"}, `ARRAY['', 'a,"b"\', 'NULL', 'Zoë']`},
		{"text", []string{}, `'{}'`},
		{"text", []string(nil), `NULL`},
		{"text", []*string{nil}, `ARRAY[NULL]`},
		{"uuid", [][16]byte{{0: 1, 15: 255}}, `'{01000000-0000-0000-0000-0000000000ff}'`},
		{"bigint", []int64{0, -1, math.MaxInt64}, `'{0, -1, 9223372036854775807}'`},
		{"timestamptz", []time.Time{
			{}, time.Date(1969, 7, 20, 20, 17, 40, 1999, time.UTC), time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600)),
		}, `'{"0001-01-01 00:00Z", "1969-07-20 20:17:40.000001Z", "2026-01-02 02:04:05Z"}'`},
	} {
		var same bool
		cast := `::` + c.kind + `[]`
		err := pool.QueryRow(t.Context(), `SELECT $1`+cast+` IS NOT DISTINCT FROM `+c.want+cast, c.array).Scan(&same)
		if err != nil || !same {
			t.Errorf("%#v is not %s: %v", c.array, c.want, err)
		}
	}
}
