package views

import (
	"testing"
	"time"
)

func TestATimeHasThreeDecimalsInUTC(t *testing.T) {
	for want, at := range map[string]time.Time{
		`"0001-01-01T00:00:00.000Z"`: {},
		`"1969-12-31T23:59:59.999Z"`: time.Unix(0, -1),
		`"2026-01-02T02:04:05.067Z"`: time.Date(2026, 1, 2, 3, 4, 5, 67_999_999, time.FixedZone("", 3600)),
	} {
		if got, err := (Time{at}).MarshalJSON(); err != nil || string(got) != want {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}
