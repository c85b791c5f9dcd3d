package commands

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/rollbook/rollbook/internal/headroom"
)

const mostImportAppends = 512

// importGates bound what all imports together have in flight, which leaves room for other requests
// in the log's queue. Preparing rows takes at most half of the cores, and so does hashing.
type importGates struct {
	appends, reads, cores gate
	// hashes is apart from cores, as a hash also waits its turn among the logins.
	hashes gate
}

func newImportGates() importGates {
	half := max(1, headroom.Cores()/2)
	return importGates{appends: newGate(mostImportAppends), reads: newGate(16), cores: newGate(half), hashes: newGate(half)}
}

type gate struct {
	places *semaphore.Weighted
}

func newGate(places int) gate { return gate{semaphore.NewWeighted(int64(places))} }

// pass waits for a place, and gives work the time that a command has.
func (g gate) pass(ctx context.Context, work func(context.Context) error) error {
	return g.passTogether(ctx, 1, work)
}

// passTogether is pass for work that takes several places.
func (g gate) passTogether(ctx context.Context, places int, work func(context.Context) error) error {
	if err := g.places.Acquire(ctx, int64(places)); err != nil {
		return err
	}
	defer g.places.Release(int64(places))
	ctx, cancel := context.WithTimeout(ctx, storeLimit)
	defer cancel()
	return work(ctx)
}
