// Package chaos runs Rollbook under mixed load while things break, and checks its promises.
// docs/reference/faults.md describes it.
package chaos

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const shortDuration = 6 * time.Second

var (
	// seed fixes the order of the faults and each client's choices. It cannot fix their timing.
	seed uint64
	// duration is how long the load lasts at least.
	duration time.Duration
	// long is set by a given duration, and adds the tests and the faults that take too long for CI.
	long = os.Getenv("ROLLBOOK_CHAOS_DURATION") != ""
)

func TestMain(m *testing.M) {
	var err error
	if seed, err = strconv.ParseUint(cmp.Or(os.Getenv("ROLLBOOK_CHAOS_SEED"), "1"), 10, 64); err == nil {
		duration, err = time.ParseDuration(cmp.Or(os.Getenv("ROLLBOOK_CHAOS_DURATION"), shortDuration.String()))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr,
			"ROLLBOOK_CHAOS_SEED must be a number, and ROLLBOOK_CHAOS_DURATION a time such as 40s:", err)
		os.Exit(1)
	}
	fmt.Printf("seed %d, duration %v\n", seed, duration)
	os.Exit(rig.Main(m))
}

func onlyLong(t *testing.T) {
	t.Helper()
	if !long {
		t.Skip("runs with make chaos")
	}
}
