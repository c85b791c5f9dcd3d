package commands

import (
	"context"

	"github.com/rollbook/rollbook/internal/headroom"
)

// importGates bound what all imports together have in flight, which leaves room for other requests
// in the log's queue. Preparing rows takes at most half of the cores, and so does hashing.
type importGates struct {
	appends, reads, cores gate
	// hashes is apart from cores, as a hash also waits its turn among the logins.
	hashes gate
}

func newImportGates() importGates {
	half := max(1, headroom.Cores()/2)
	return importGates{appends: make(gate, 512), reads: make(gate, 16), cores: make(gate, half), hashes: make(gate, half)}
}

type gate chan struct{}

// pass waits for a place, and gives work the time that a command has.
func (g gate) pass(ctx context.Context, work func(context.Context) error) error {
	select {
	case g <- struct{}{}:
		defer func() { <-g }()
	case <-ctx.Done():
		return ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, storeLimit)
	defer cancel()
	return work(ctx)
}
