// Package projections builds the read models from the log.
//
// A batch of events and the checkpoints move in one durable transaction, under a lock that all
// instances share. Every instance follows the log and offers each batch; the first one applies it
// and the others find it done. So there is no leader, and any instance can stop at any time.
package projections

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/codec"
)

// all lists the projections. Erasures come first, so that the others see whose key a batch destroys.
var all = []projection{erasures, tenants, users, records, sessions, identities, accounts, access, groups, devices, feed}

// projection is one read model.
type projection struct {
	name string
	// version is raised whenever the same log would give other rows, which has the model rebuilt.
	version int
	// tables creates the model. Like all the projection's SQL, it calls the model's schema "model".
	tables string
	// tidy, if set, is upkeep that is run beside the batches, about once a second while the log moves.
	tidy string
	// Every event of an aggregate that the projection handles at all is in one of these two lists.
	// The projection also gets a domain.Redacted in place of any handled event that was erased.
	handles, ignores []domain.Event
	// prepare queues the reads that a batch needs. Once they have run, the result is called with
	// those of the events that are not projected yet.
	prepare func(tx modelTx, events []codec.Envelope) writer
}

// writer queues the statements that apply events.
type writer func(tx modelTx, events []codec.Envelope) error

// withoutReads is the prepare of a projection that reads nothing.
func withoutReads(write writer) func(modelTx, []codec.Envelope) writer {
	return func(modelTx, []codec.Envelope) writer { return write }
}

func (p projection) schema() string { return "rollbook_" + p.name }

// relevant returns the events that the projection handles.
func (p projection) relevant(events []codec.Envelope) []codec.Envelope {
	var handled []codec.Envelope
	for _, e := range events {
		name := e.Event.EventName()
		if slices.ContainsFunc(p.handles, func(h domain.Event) bool { return h.EventName() == name }) {
			handled = append(handled, e)
		}
	}
	return handled
}
