package imports

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
)

const maxAppends = 512

// limits bound what all imports together have in flight, which leaves room for other requests
// in the log's queue. Preparing rows takes at most half of the cores, and so does hashing.
type limits struct {
	appends, reads, cores gate
	// hashes is apart from cores, as a hash also waits its turn among the logins.
	hashes gate
}

func newLimits() limits {
	half := max(1, runtime.GOMAXPROCS(0)/2)
	return limits{appends: newGate(maxAppends), reads: newGate(16), cores: newGate(half), hashes: newGate(half)}
}

type gate struct {
	slots *semaphore.Weighted
}

func newGate(places int) gate { return gate{semaphore.NewWeighted(int64(places))} }

// run waits for a place, and gives work the time that a command has.
func (g gate) run(ctx context.Context, work func(context.Context) error) error {
	return g.runWeighted(ctx, 1, work)
}

// runWeighted is run for work that takes several places.
func (g gate) runWeighted(ctx context.Context, places int, work func(context.Context) error) error {
	if err := g.slots.Acquire(ctx, int64(places)); err != nil {
		return err
	}
	defer g.slots.Release(int64(places))
	ctx, cancel := context.WithTimeout(ctx, aggregate.StoreTimeout)
	defer cancel()
	return work(ctx)
}
