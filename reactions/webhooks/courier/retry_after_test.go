package courier

import (
	"testing"
	"time"
)

func FuzzRetryAfter(f *testing.F) {
	now := time.Date(2026, time.March, 2, 10, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "0": 0, "99999999999999999999999": longestRetryAfter, "": 0, "-5": 0, "soon": 0,
		"Mon, 02 Mar 2026 11:00:00 GMT": time.Hour,
		"Mon, 02 Mar 2026 09:00:00 GMT": 0,
		"Fri, 31 Dec 9999 23:59:59 GMT": longestRetryAfter,
	} {
		if got := parseRetryAfter(header, now); got != want {
			f.Errorf("%q gave %v, want %v", header, got, want)
		}
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, header string) {
		if got := parseRetryAfter(header, now); got < 0 || got > longestRetryAfter {
			t.Errorf("%q gave %v", header, got)
		}
	})
}
