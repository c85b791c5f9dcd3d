// Package model defines what a read model gives the engine: its tables, the events that it handles, and the code
// that applies them.
package model

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// SchemaPrefix starts the name of every read model's PostgreSQL schema.
const SchemaPrefix = "rollbook_"

// Projection builds one read model. All its SQL calls the model's schema "model", so that the same code fills the
// live schema and the shadow schema of a rebuild.
type Projection struct {
	Name string
	// Version must be raised whenever the same log would give other rows. That has the model rebuilt.
	Version int
	// Tables creates the tables. Each needs a primary key, by which a check compares rows.
	Tables string
	// Indexes creates the indexes that only queries use, each IF NOT EXISTS. A rebuild creates them last.
	Indexes []string

	// Handles lists the events that Prepare is given. One that was erased arrives as a domain.Redacted.
	// In a rebuild that may begin at any event of a user, and the rows must still end up the same.
	Handles []domain.Event
	// Prepare queues the reads that a batch needs. Once they have run, the Writer is called with those of
	// the events that are not projected yet.
	Prepare func(tx Tx, events []codec.Envelope) Writer

	// Personal marks a model that holds personal data. Its shadow is given a user.Deleted and a user.Erased
	// as soon as a user is erased, and the real ones later, so it must handle both idempotently.
	// The same holds for the account.Closed of an organisation.
	Personal bool
	// PersonalKeys names the primary key columns that a check must not report.
	PersonalKeys []string
	// Trailing marks a model that writes do not wait for, and that an instance can serve without.
	// Each query of it must first call the engine's AwaitModel. An erasure does not wait for it, so it is not Personal.
	// It must need no sealed payload: any such event may arrive as a domain.Redacted.
	Trailing bool
}

// Writer queues the statements that apply events.
type Writer func(tx Tx, events []codec.Envelope) error

// WithoutReads returns the Prepare of a projection that reads nothing.
func WithoutReads(write Writer) func(Tx, []codec.Envelope) Writer {
	return func(Tx, []codec.Envelope) Writer { return write }
}

// Schema returns the name of the schema that queries read.
func (p Projection) Schema() string { return SchemaPrefix + p.Name }

// Wants reports whether the projection handles a type of event.
func (p Projection) Wants(eventName string) bool {
	return slices.ContainsFunc(p.Handles, func(e domain.Event) bool { return e.EventName() == eventName })
}
