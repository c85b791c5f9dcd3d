// Package bulkappend sends many appends to an event log at once, in the way that costs that log least.
package bulkappend

import (
	"context"
	"sync"

	"github.com/rollbook/rollbook/eventstore"
)

// Outcome is what eventstore.Store.Append returns.
type Outcome struct {
	Position eventstore.Position
	Err      error
}

// Log is an eventstore.Store that has a cheaper way than a goroutine for each append.
type Log interface {
	// AppendAll does what Send promises.
	AppendAll(ctx context.Context, appends []eventstore.Append) []Outcome
}

// Send returns the outcome of each append. They stand or fall alone, and in no particular order, as concurrent ones do.
func Send(ctx context.Context, log eventstore.Store, appends []eventstore.Append) []Outcome {
	if log, ok := log.(Log); ok {
		return log.AppendAll(ctx, appends)
	}
	outcomes := make([]Outcome, len(appends))
	var sending sync.WaitGroup
	for i, a := range appends {
		sending.Go(func() { outcomes[i].Position, outcomes[i].Err = log.Append(ctx, a) })
	}
	sending.Wait()
	return outcomes
}
