package admission

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// ErrOverShare is wrapped by the refusal of a caller who is over their share.
var ErrOverShare = errors.New("over the fair share")

// share is what a tenant or a caller has of one Semaphore. It exists while they hold or wait for a permit.
type share struct {
	permits int
	// held is the weight that is held, and demand adds the weight that waits.
	held, demand int
	// turn is when they arrived or were last served.
	turn uint64
	// callers counts the shares within a tenant's.
	callers int
}

func join[K comparable](shares map[K]*share, key K, turn uint64) *share {
	sh := shares[key]
	if sh == nil {
		sh = &share{turn: turn}
		shares[key] = sh
	}
	sh.permits++
	return sh
}

// rivals returns the shares by which two permits compare: their tenants', or within one tenant their callers'.
func rivals(a, b *Permit) (*share, *share) {
	if a.tenant != b.tenant {
		return a.tenant, b.tenant
	}
	return a.caller, b.caller
}

// servedBefore puts first those who hold the least. Equals take turns.
func servedBefore(a, b *Permit) bool {
	x, y := rivals(a, b)
	return cmp.Or(cmp.Compare(x.held, y.held), cmp.Compare(x.turn, y.turn)) < 0
}

// byDemand puts last the newest permit of those who ask for the most.
func byDemand(a, b *Permit) int {
	x, y := rivals(a, b)
	return cmp.Or(cmp.Compare(x.demand, y.demand), cmp.Compare(a.arrival, b.arrival))
}

// nextInLine returns the waiter to serve next. It is one whose tenant is at PerTenant only if all of them are.
func (s *Semaphore) nextInLine() (next *Permit, capped bool) {
	next = s.queue[0]
	for _, p := range s.queue[1:] {
		if servedBefore(p, next) {
			next = p
		}
	}
	return next, s.limits.PerTenant > 0 && next.tenant.held >= s.limits.PerTenant && next.owner.hasNeighbours()
}

// cancelOneFor cancels a holder to make room for a waiter, and reports whether to look again.
// A waiter whose tenant is capped gains only by that tenant's holders.
func (s *Semaphore) cancelOneFor(waiter *Permit, capped bool) bool {
	var (
		victim   *Permit
		deadline int64
		now      = clock()
	)
	for _, p := range s.holders {
		due := p.deadline.Load()
		if due == notWaiting || capped && p.tenant != waiter.tenant {
			continue
		}
		stalled := due <= now
		if !stalled && (now < waiter.patientUntil || !outweighs(p, waiter)) {
			continue
		}
		if victim == nil || cancelledBefore(p, stalled, victim, deadline <= now) {
			victim, deadline = p, due
		}
	}
	if victim == nil {
		return false
	}
	if victim.deadline.CompareAndSwap(deadline, cancelled) {
		s.release(victim)
		victim.OnCancel()
	}
	return true
}

// outweighs reports whether a holder's side, without that permit, would still have as much as the waiter's with theirs.
func outweighs(holder, waiter *Permit) bool {
	x, y := rivals(holder, waiter)
	return x.held-holder.weight >= y.held+waiter.weight
}

// cancelledBefore puts first the stalled, then those who hold the most, then the oldest.
func cancelledBefore(a *Permit, aStalled bool, b *Permit, bStalled bool) bool {
	if aStalled != bStalled {
		return aStalled
	}
	x, y := rivals(a, b)
	return cmp.Or(cmp.Compare(y.held, x.held), cmp.Compare(a.arrival, b.arrival)) < 0
}

// refusalOf blames a waiter only if they, or their tenant among others, ask for more than an equal part.
func (s *Semaphore) refusalOf(p *Permit) error {
	equalPart, contested := s.limits.Capacity/len(s.tenants), len(s.tenants) > 1
	if s.limits.PerTenant > 0 && p.owner.hasNeighbours() {
		equalPart, contested = min(equalPart, s.limits.PerTenant), true
	}
	var who string
	switch {
	case p.caller.permits > 1 && p.caller.demand > equalPart/p.tenant.callers:
		who = "you have"
	case p.tenant.permits > 1 && p.tenant.demand > equalPart && contested:
		who = "this client has"
	default:
		return &domain.Error{
			Code: domain.CodeUnavailable, RetryAfter: time.Second,
			Message: "the server has too many " + s.limits.Name + " under way; try again",
		}
	}
	return fmt.Errorf("%w: %w", ErrOverShare, &domain.Error{
		Code: domain.CodeThrottled, RetryAfter: time.Second,
		Message: who + " too many " + s.limits.Name + " under way; send fewer at once",
	})
}
