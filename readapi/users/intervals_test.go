package users

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestIntervalsFollowTheCalendarOfTheirZone(t *testing.T) {
	for _, c := range []struct {
		name, zone string
		interval   Interval
		from, to   string
		want       string
	}{
		{"a day of 23 hours", "Europe/Berlin", Day, "2026-03-28T23:00:00Z", "2026-03-29T22:00:00Z",
			"03-28T23:00 03-29T22:00 03-30T22:00"},
		{"a day of 25 hours", "America/New_York", Day, "2026-11-01T12:00:00Z", "2026-11-02T04:59:59Z",
			"11-01T04:00 11-02T05:00"},
		{"a skipped midnight", "America/Santiago", Day, "2024-09-07T12:00:00Z", "2024-09-08T12:00:00Z",
			"09-07T04:00 09-08T04:00 09-09T03:00"},
		{"a skipped day", "Pacific/Apia", Day, "2011-12-29T22:00:00Z", "2011-12-30T22:00:00Z",
			"12-29T10:00 12-30T10:00 12-31T10:00"},
		{"weeks from Monday", "UTC", Week, "2026-12-06T10:00:00Z", "2026-12-07T00:00:00Z",
			"11-30T00:00 12-07T00:00 12-14T00:00"},
		{"months from the 31st", "Asia/Kolkata", Month, "2026-01-31T10:00:00Z", "2026-02-28T19:00:00Z",
			"12-31T18:30 01-31T18:30 02-28T18:30 03-31T18:30"},
	} {
		zone, err := time.LoadLocation(c.zone)
		expect.NoError(t, err)
		from, err := time.Parse(time.RFC3339, c.from)
		expect.NoError(t, err)
		to, err := time.Parse(time.RFC3339, c.to)
		expect.NoError(t, err)
		bounds, err := c.interval.bounds(from, to, zone)
		expect.NoError(t, err)
		var got []string
		for _, b := range bounds {
			got = append(got, b.UTC().Format("01-02T15:04"))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", c.name, got, c.want)
		}
	}
}

func TestASeriesHasAtMostAThousandPoints(t *testing.T) {
	from := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	bounds, err := Day.bounds(from, from.AddDate(0, 0, MaxPoints-1), time.UTC)
	if err != nil || len(bounds) != MaxPoints+1 {
		t.Errorf("got %d bounds and %v, want %d", len(bounds), err, MaxPoints+1)
	}
	if _, err := Day.bounds(from, from.AddDate(0, 0, MaxPoints), time.UTC); !strings.Contains(fmt.Sprint(err), "1000") {
		t.Errorf("got %v, want a refusal that names the limit", err)
	}
}
