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
	appends, reads, cores workLimit
	// hashes is apart from cores, as a hash also waits its turn among the logins.
	hashes workLimit
}

func newLimits() limits {
	half := max(1, runtime.GOMAXPROCS(0)/2)
	return limits{
		appends: newWorkLimit(maxAppends),
		reads:   newWorkLimit(16),
		cores:   newWorkLimit(half),
		hashes:  newWorkLimit(half),
	}
}

type workLimit struct {
	slots *semaphore.Weighted
}

func newWorkLimit(slots int) workLimit { return workLimit{semaphore.NewWeighted(int64(slots))} }

// run waits for a slot, and gives work the time that a command has.
func (w workLimit) run(ctx context.Context, work func(context.Context) error) error {
	return w.runWeighted(ctx, 1, work)
}

// runWeighted is run for work that takes several slots.
func (w workLimit) runWeighted(ctx context.Context, slots int, work func(context.Context) error) error {
	if err := w.slots.Acquire(ctx, int64(slots)); err != nil {
		return err
	}
	defer w.slots.Release(int64(slots))
	ctx, cancel := context.WithTimeout(ctx, aggregate.StoreTimeout)
	defer cancel()
	return work(ctx)
}
