// Package limits names what is scarce in the HTTP server, and ties connections and transfers to it.
// Package admission decides who gets it.
package limits

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/rollbook/rollbook/internal/admission"
)

const (
	// maxWait bounds a wait for work that ends by itself. The wait for a place among the requests is shorter.
	maxWait = 10 * time.Second
	// refusalDelay is how long a caller who is over their share waits for the refusal.
	refusalDelay = 250 * time.Millisecond

	// A write costs about a row of the read models for each JSON value, and one more for each bytesPerValue.
	bytesPerValue = 256
	// A write that costs at most smallWrite is ordinary work, and none counts as more than maxWrite.
	smallWrite, maxWrite = 64, 10_000
)

// Set holds the limits of one server. Work takes them in the order of these fields, so it cannot deadlock.
type Set struct {
	// Activity knows which tenants are active.
	Activity admission.Activity

	// Headers holds the memory of unusually long headers, by address, and is weighed by HeaderCost.
	Headers *admission.Semaphore
	// Authentications is shared out by address, as the caller is not known yet.
	Authentications *admission.Semaphore
	// Streams counts the replies that have no time limit.
	Streams *admission.Semaphore
	// SmallTransfers counts bodies and replies of up to SmallBytes. Memory holds the bytes of larger ones.
	SmallTransfers, Memory *admission.Semaphore
	// Requests counts those being handled. None of them waits for its client.
	Requests *admission.Semaphore
	// Files bounds the memory of files while they are sealed and opened.
	Files *admission.Semaphore
	// LargeWrites stands for the projector's time, and is weighed by WriteCost.
	LargeWrites *admission.Semaphore
	// SlowQueries leaves a database connection free for lookups by key.
	SlowQueries *admission.Semaphore

	// Grace is how far a large transfer may fall behind minRate before it counts as stalled.
	Grace time.Duration

	delayedRefusals *admission.Semaphore
}

// New returns the limits of a server whose queries have so many database connections.
func New(connections int) *Set {
	queued := func(name string, capacity, perTenant int, wait time.Duration) *admission.Semaphore {
		return admission.New(admission.Limits{
			Name: name, Capacity: capacity, PerTenant: perTenant, MaxQueue: 256, MaxWait: wait,
		})
	}
	return &Set{
		Headers:         admission.New(admission.Limits{Name: "requests with long headers", Capacity: 32 << 20}),
		Authentications: queued("requests", 512, 0, 2*time.Second),
		Requests:        queued("requests", 512, 384, 2*time.Second),
		Streams:         admission.New(admission.Limits{Name: "streams", Capacity: 10_000}),
		SmallTransfers:  queued("transfers", 1024, 0, maxWait),
		Memory:          queued("large transfers", 96<<20, 64<<20, maxWait),
		Files:           queued("file transfers", 8, 4, maxWait),
		LargeWrites:     queued("large writes", 4*maxWrite, 1000, maxWait),
		SlowQueries:     queued("lists and searches", max(1, connections-1), max(1, connections/2), maxWait),
		Grace:           2 * time.Second,
		delayedRefusals: admission.New(admission.Limits{Capacity: 1024}),
	}
}

// WriteCost estimates, without parsing it, what a JSON body costs the parser and the projector.
// It is zero for a small one.
func WriteCost(body []byte) int {
	cost := bytes.Count(body, []byte(",")) + bytes.Count(body, []byte("{")) + len(body)/bytesPerValue
	if cost <= smallWrite {
		return 0
	}
	return min(cost, maxWrite)
}

// DelayRefusal pauses if an error refuses a caller who is over their share.
// One who ignores Retry-After would otherwise spend the cores on being refused.
func (s *Set) DelayRefusal(ctx context.Context, err error) {
	if !errors.Is(err, admission.ErrOverShare) {
		return
	}
	// With too many delayed already, the refusal goes out at once.
	_ = s.delayedRefusals.Do(ctx, 1, func() error {
		time.Sleep(refusalDelay)
		return nil
	})
}
