package consumer

import (
	"math/rand/v2"
	"time"
)

// Schedule says how one instance works through a queue.
type Schedule struct {
	// Workers is the most items that are delivered at once. Each is for a different destination.
	Workers int
	// The wait after a failure doubles from MinBackoff to MaxBackoff.
	MinBackoff, MaxBackoff time.Duration
	// Lease is how long an item stays with an instance that has died.
	Lease time.Duration
	// PollInterval is how often an idle instance looks for items that others have left.
	PollInterval time.Duration
	// ShutdownGrace is how long running deliveries may delay a shutdown.
	ShutdownGrace time.Duration
}

// Backoff returns the wait after a failed attempt. Up to a quarter is taken off as jitter,
// so that items that failed together drift apart.
func (s Schedule) Backoff(attempt int) time.Duration {
	wait := s.MinBackoff
	for ; attempt > 1 && wait < s.MaxBackoff; attempt-- {
		wait *= 2
	}
	wait = min(wait, s.MaxBackoff)
	return wait - rand.N(wait/4+1)
}
