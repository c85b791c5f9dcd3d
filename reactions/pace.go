package reactions

import (
	"math/rand/v2"
	"time"
)

// pace says how one instance works through a topic.
type pace struct {
	// workers is the most items in hand at once. Each is for another destination.
	workers int
	// The wait after a failure doubles from firstWait to longestWait.
	firstWait, longestWait time.Duration
	// lease is how long an item stays with an instance that has died. A living one renews it.
	lease time.Duration
	// poll is how often an idle instance looks for what others have left.
	poll time.Duration
	// grace is how long the work in hand may hold up a shutdown.
	grace time.Duration
}

// waitAfter takes up to a quarter off at random, so that items that failed together drift apart.
func (p pace) waitAfter(attempt int) time.Duration {
	wait := p.firstWait
	for ; attempt > 1 && wait < p.longestWait; attempt-- {
		wait *= 2
	}
	wait = min(wait, p.longestWait)
	return wait - rand.N(wait/4+1)
}
