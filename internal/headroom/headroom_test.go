package headroom

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"
)

func TestProcessorsAreDoubledOnceAndUntilTheLastHoldHasLingered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cores := runtime.GOMAXPROCS(0)
		want := func(processors int) {
			t.Helper()
			if got := runtime.GOMAXPROCS(0); got != processors || Cores() != cores {
				t.Errorf("there are %d processors for %d cores, want %d for %d", got, Cores(), processors, cores)
			}
		}
		for range 3 {
			Hold()
			time.Sleep(linger - time.Millisecond)
			want(2 * cores)
		}
		time.Sleep(2 * time.Millisecond)
		want(cores)
	})
}
