// Package headroom keeps long computations from starving the rest of the process. While they occupy every one of
// Go's processors, each step of a request or of a round trip to the database waits out a time slice. With more
// processors than that, the kernel wakes it at once, and the computations still get every cycle that nobody else wants.
package headroom

import (
	"runtime"
	"sync"
	"time"
)

// linger keeps changes rare, as each stops the world.
const linger = 2 * time.Second

var (
	mu sync.Mutex
	// usual is how many processors there were before they were doubled, and zero while they are not.
	usual int
	until time.Time
)

// Hold doubles the processors until a little after its last call.
func Hold() {
	mu.Lock()
	defer mu.Unlock()
	if usual == 0 {
		usual = runtime.GOMAXPROCS(2 * runtime.GOMAXPROCS(0))
		go restore()
	}
	until = time.Now().Add(linger)
}

func restore() {
	mu.Lock()
	defer mu.Unlock()
	for left := time.Until(until); left > 0; left = time.Until(until) {
		mu.Unlock()
		time.Sleep(left)
		mu.Lock()
	}
	runtime.GOMAXPROCS(usual)
	usual = 0
}

// Cores is GOMAXPROCS without the headroom, by which to size a set of workers.
func Cores() int {
	mu.Lock()
	defer mu.Unlock()
	if usual != 0 {
		return usual
	}
	return runtime.GOMAXPROCS(0)
}
