package app

import "testing"

func TestGarbageFollowsWhatIsScanned(t *testing.T) {
	for name, c := range map[string]struct {
		liveMiB, scannedMiB uint64
		percent             int
	}{
		"a small heap":       {8, 6, 400},
		"a heap of pointers": {200, 200, 100},
		"a few hashes":       {100, 20, 32},
		"hashes on 32 cores": {640, 30, 25},
	} {
		if got := gcPercent(c.liveMiB<<20, c.scannedMiB<<20); got != c.percent {
			t.Errorf("%s may grow by %d%%, want %d%%", name, got, c.percent)
		}
	}
}
