package app

import (
	"os"
	"runtime"
	"runtime/debug"
)

// The collector runs when the heap has grown by a share of what is live. The ballast counts as live but is never
// touched, so it takes no real memory. Together they allow 32 MiB of garbage plus a quarter of the real heap.
// By default a small heap would be collected dozens of times a second under load, and a large one would double.
const (
	ballastBytes  = 128 << 20
	growthPercent = 25
)

// holdBallast spaces collections out until release is called, unless the operator tunes the collector.
func holdBallast() (release func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	debug.SetGCPercent(growthPercent)
	ballast := make([]byte, ballastBytes)
	return func() { runtime.KeepAlive(ballast) }
}
