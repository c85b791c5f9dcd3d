// Package admission decides who waits and who is refused when something is scarce.
//
// Each scarce thing is a Semaphore. A caller may use all that is free. Once others wait, the tenant that holds the
// most, and within it the caller who does, is the last to be served and the first to be refused or cancelled.
package admission

import (
	"context"
	"net/netip"
	"sync"
	"time"
)

// Caller is whom work is counted against. The zero Caller stands for the server's own work.
type Caller struct {
	Tenant string
	// ID names a key or a user. A caller with no credential has a Network instead.
	ID      string
	Network netip.Prefix
	// Activity, unless nil, tells whether other tenants are active.
	Activity *Activity
}

// NetworkOf returns what counts as one address. A single IPv6 subscriber has a whole /64.
func NetworkOf(address netip.Addr) netip.Prefix {
	address = address.Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64)) // The length is always in range.
	return network
}

type callerKey struct{}

// WithCaller returns a context whose work is counted against a caller.
func WithCaller(ctx context.Context, c Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, c)
}

func callerOf(ctx context.Context) Caller {
	c, _ := ctx.Value(callerKey{}).(Caller)
	return c
}

// activeFor is how long a tenant counts as active after a request.
const activeFor = 2 * time.Second

// Activity remembers the last two tenants that made a request, which is enough to tell whether one is alone.
type Activity struct {
	mu             sync.Mutex
	last, previous visit
}

type visit struct {
	tenant string
	time   time.Time
}

// Record notes a tenant's request.
func (a *Activity) Record(tenant string) {
	now := time.Now()
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.last.tenant != tenant {
		a.previous = a.last
	}
	a.last = visit{tenant, now}
}

func (c Caller) hasNeighbours() bool {
	if c.Activity == nil {
		return false
	}
	c.Activity.mu.Lock()
	defer c.Activity.mu.Unlock()
	other := c.Activity.last
	if other.tenant == c.Tenant {
		other = c.Activity.previous
	}
	return time.Since(other.time) < activeFor
}
