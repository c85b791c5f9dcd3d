package server

import (
	"os"
	"runtime"
)

// ballastBytes is counted as live but never touched, so it takes no real memory. Without it, the
// heap is so small that the collector runs dozens of times a second under load.
const ballastBytes = 40 << 20

// holdBallast spaces collections out until release is called, unless the operator tunes the collector.
func holdBallast() (release func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	ballast := make([]byte, ballastBytes)
	return func() { runtime.KeepAlive(ballast) }
}
