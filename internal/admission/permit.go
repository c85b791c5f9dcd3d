package admission

import (
	"math"
	"sync/atomic"
	"time"
)

// Forever is the grace of a holder who never counts as stalled.
const Forever = 100 * 365 * 24 * time.Hour

// The two values of Permit.deadline that are no time.
const (
	notWaiting = math.MaxInt64
	cancelled  = math.MaxInt64 - 1
)

var epoch = time.Now()

func clock() int64 { return int64(time.Since(epoch)) }

type state int

const (
	waiting state = iota
	holding
	ended
)

// Permit is a part of a Semaphore's capacity.
type Permit struct {
	// OnCancel must be set before AwaitClient, and stops the holder's wait. It runs under the Semaphore's lock,
	// so it must not block, and never runs after Release has returned.
	OnCancel func()

	from     *Semaphore
	owner    Caller
	deadline atomic.Int64

	// The Semaphore's lock guards the rest.
	tenant, caller *share
	weight         int
	state          state
	arrival        uint64
	patientUntil   int64
	index          int // in Semaphore.holders
	decided        chan struct{}
	refusal        error
}

// Release gives the permit back. It does nothing to one that is nil, released or cancelled.
func (p *Permit) Release() {
	if p == nil {
		return
	}
	p.from.mu.Lock()
	defer p.from.mu.Unlock()
	if p.state == holding {
		p.from.release(p)
		p.from.dispatch()
	}
}

// Resize sets the weight of work whose real size has become known. It is never refused.
func (p *Permit) Resize(weight int) {
	p.from.mu.Lock()
	defer p.from.mu.Unlock()
	if p.state != holding {
		return
	}
	change := weight - p.weight
	p.weight = weight
	p.tenant.demand += change
	p.caller.demand += change
	p.from.addHeld(p, change)
	p.from.dispatch()
}

// AwaitClient lets the permit be cancelled until Resume: for a waiter who has a smaller share, and for
// any waiter once the grace has passed.
func (p *Permit) AwaitClient(grace time.Duration) {
	p.deadline.CompareAndSwap(notWaiting, clock()+int64(grace))
}

// Resume ends AwaitClient. It returns the grace that was left, or false if the permit was cancelled.
func (p *Permit) Resume() (left time.Duration, kept bool) {
	deadline := p.deadline.Load()
	if deadline == cancelled || !p.deadline.CompareAndSwap(deadline, notWaiting) {
		return 0, false
	}
	return time.Duration(deadline - clock()), true
}

// Cancelled reports whether the permit was taken away.
func (p *Permit) Cancelled() bool { return p != nil && p.deadline.Load() == cancelled }
