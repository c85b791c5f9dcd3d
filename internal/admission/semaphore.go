package admission

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// recheckEvery is how often a queue looks for holders that have stalled since.
	recheckEvery = 50 * time.Millisecond
	// cancelAfter is how long a waiter lets holders finish, who are over their share but have not stalled.
	cancelAfter = 500 * time.Millisecond
)

// Limits describes a scarce thing.
type Limits struct {
	// Name completes "too many", in refusals.
	Name string
	// Capacity is the total weight that can be held. A greater weight counts as this much.
	Capacity int
	// PerTenant, unless zero, is the weight at which a tenant gets no more while other tenants are active.
	// It keeps room for them where work cannot be cancelled.
	PerTenant int
	// MaxQueue is how many may wait. MaxWait, unless zero, is for how long.
	MaxQueue int
	MaxWait  time.Duration
}

// Semaphore is a weighted semaphore that is fair between tenants, and between the callers of each.
type Semaphore struct {
	limits Limits

	mu      sync.Mutex
	held    int
	tenants map[string]*share
	callers map[Caller]*share
	holders []*Permit
	// queue is in order of arrival.
	queue []*Permit
	// turns numbers arrivals and grants.
	turns      uint64
	recheckDue bool
}

// New returns a Semaphore of which nothing is held.
func New(limits Limits) *Semaphore {
	return &Semaphore{limits: limits, tenants: map[string]*share{}, callers: map[Caller]*share{}}
}

// Do runs work under a permit for the context's caller.
func (s *Semaphore) Do(ctx context.Context, weight int, work func() error) error {
	permit, err := s.Acquire(ctx, callerOf(ctx), weight)
	if err != nil {
		return err
	}
	defer permit.Release()
	return work()
}

// Acquire waits for a permit. It refuses with domain.CodeThrottled a caller who is over their share,
// and anyone else with domain.CodeUnavailable.
func (s *Semaphore) Acquire(ctx context.Context, c Caller, weight int) (*Permit, error) {
	p, decided := s.enqueue(c, weight)
	if decided != nil {
		s.await(ctx, p, decided)
	}
	if p.refusal != nil {
		return nil, p.refusal
	}
	return p, nil
}

// TryAcquire is Acquire for work that cannot wait.
func (s *Semaphore) TryAcquire(c Caller, weight int) (*Permit, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.request(c, weight, 0)
	if p.state == waiting {
		s.refuse(p)
		return nil, p.refusal
	}
	return p, nil
}

// Force grants a permit even beyond the capacity, for work that cannot be refused.
func (s *Semaphore) Force(c Caller, weight int) *Permit {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.newPermit(c, weight)
	s.grant(p)
	return p
}

// enqueue returns a channel to wait on, unless the permit was granted or refused at once.
func (s *Semaphore) enqueue(c Caller, weight int) (*Permit, <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.request(c, weight, cancelAfter)
	if len(s.queue) > s.limits.MaxQueue {
		s.refuse(slices.MaxFunc(s.queue, byDemand))
		s.dispatch()
	}
	if p.state != waiting {
		return p, nil
	}
	p.decided = make(chan struct{})
	s.scheduleRecheck()
	return p, p.decided
}

func (s *Semaphore) await(ctx context.Context, p *Permit, decided <-chan struct{}) {
	var timeout <-chan time.Time
	if s.limits.MaxWait > 0 {
		timeout = time.After(s.limits.MaxWait)
	}
	select {
	case <-decided:
		return
	case <-ctx.Done():
	case <-timeout:
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.state == waiting {
		s.refuse(p)
		s.dispatch()
	}
}

// request returns a permit that is either held or in the queue.
func (s *Semaphore) request(c Caller, weight int, patience time.Duration) *Permit {
	p := s.newPermit(c, weight)
	p.patientUntil = clock() + int64(patience)
	s.queue = append(s.queue, p)
	s.dispatch()
	return p
}

// dispatch serves the queue in fair order. Nobody overtakes the next in line, so a heavy permit is not starved.
func (s *Semaphore) dispatch() {
	for len(s.queue) > 0 {
		next, capped := s.nextInLine()
		if !capped && s.held+next.weight <= s.limits.Capacity {
			s.dequeue(next)
			s.grant(next)
		} else if !s.cancelOneFor(next, capped) {
			return
		}
	}
}

func (s *Semaphore) scheduleRecheck() {
	if s.recheckDue || len(s.queue) == 0 {
		return
	}
	s.recheckDue = true
	time.AfterFunc(recheckEvery, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.recheckDue = false
		s.dispatch()
		s.scheduleRecheck()
	})
}

func (s *Semaphore) newPermit(c Caller, weight int) *Permit {
	s.turns++
	p := &Permit{from: s, owner: c, weight: min(weight, s.limits.Capacity), arrival: s.turns}
	p.deadline.Store(notWaiting)
	p.tenant = join(s.tenants, c.Tenant, s.turns)
	p.caller = join(s.callers, c, s.turns)
	if p.caller.permits == 1 {
		p.tenant.callers++
	}
	p.tenant.demand += p.weight
	p.caller.demand += p.weight
	return p
}

func (s *Semaphore) grant(p *Permit) {
	s.turns++
	p.tenant.turn, p.caller.turn = s.turns, s.turns
	s.addHeld(p, p.weight)
	p.state, p.index = holding, len(s.holders)
	s.holders = append(s.holders, p)
}

func (s *Semaphore) refuse(p *Permit) {
	p.refusal = s.refusalOf(p)
	s.dequeue(p)
	s.end(p)
}

// dequeue wakes the permit's waiter, who reads only its refusal.
func (s *Semaphore) dequeue(p *Permit) {
	i := slices.Index(s.queue, p)
	s.queue = slices.Delete(s.queue, i, i+1)
	if p.decided != nil {
		close(p.decided)
	}
}

func (s *Semaphore) release(p *Permit) {
	last := s.holders[len(s.holders)-1]
	s.holders[p.index], last.index = last, p.index
	s.holders = slices.Delete(s.holders, len(s.holders)-1, len(s.holders))
	s.addHeld(p, -p.weight)
	s.end(p)
}

func (s *Semaphore) addHeld(p *Permit, weight int) {
	s.held += weight
	p.tenant.held += weight
	p.caller.held += weight
}

func (s *Semaphore) end(p *Permit) {
	p.state = ended
	p.tenant.demand -= p.weight
	p.caller.demand -= p.weight
	if p.caller.permits--; p.caller.permits == 0 {
		delete(s.callers, p.owner)
		p.tenant.callers--
	}
	if p.tenant.permits--; p.tenant.permits == 0 {
		delete(s.tenants, p.owner.Tenant)
	}
}
