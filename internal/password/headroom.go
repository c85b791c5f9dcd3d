package password

import (
	"runtime"
	"sync"
	"time"
)

// headroom keeps a flood of passwords from starving other requests. While hashes occupy every one of
// Go's processors, each step of a request waits out a time slice. With more processors than that,
// the kernel wakes the request at once, and hashing still gets every cycle that nobody else wants.
var headroom extraProcessors

// headroomLinger keeps changes rare, as each stops the world.
const headroomLinger = 2 * time.Second

type extraProcessors struct {
	mu    sync.Mutex
	until time.Time
}

// hold doubles the processors until headroomLinger after its last call.
func (e *extraProcessors) hold() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.until.IsZero() {
		go e.restore(runtime.GOMAXPROCS(2 * runtime.GOMAXPROCS(0)))
	}
	e.until = time.Now().Add(headroomLinger)
}

func (e *extraProcessors) restore(usual int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for left := time.Until(e.until); left > 0; left = time.Until(e.until) {
		e.mu.Unlock()
		time.Sleep(left)
		e.mu.Lock()
	}
	runtime.GOMAXPROCS(usual)
	e.until = time.Time{}
}
