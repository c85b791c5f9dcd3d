// Package projections builds the read models from the log.
//
// A batch of events and the checkpoints move in one transaction, under a lock that all
// instances share. Every instance follows the log and offers each batch; the first one applies it
// and the others find it done. So there is no leader, and any instance can stop at any time.
//
// A schema that queries read is always complete. A model is rebuilt in a shadow schema, by whichever
// instance gets to it, and the shadow takes its place only once it has caught up.
package projections

import (
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// all lists the projections. Erasures come first, so that the others see whose key a batch destroys.
// The feed comes before the users, so that the database has its rows to write while theirs are computed.
var all = []projection{erasures, tenants, feed, users, records, sessions, identities, accounts, access, groups, devices, webhooks, activity}

// projection is one read model.
type projection struct {
	name string
	// version is raised whenever the same log would give other rows, which has the model rebuilt.
	version int
	// tables creates the model, each table with a primary key. Like all the projection's SQL, it calls the model's schema "model".
	tables string
	// indexes creates those that only queries use, each IF NOT EXISTS. A rebuild makes them last, in this order.
	indexes []string
	// stage, if set, turns a new shadow into a form that is quicker to fill, and settle turns it back.
	stage, settle string
	// complete holds the work that is put off while a shadow is staged. Its parts run side by side before settle, and must bear repeating.
	complete []func(tx modelTx) error
	// personal marks a model that holds personal data. A rebuild gives it a user.Deleted and a user.Erased
	// as soon as a user is erased, and the real ones later, so both must bear repeating.
	personal bool
	// keepsStatistics lets ANALYZE sample the model's values. Only a model that erasures leave as it is may set it.
	keepsStatistics bool
	// dispensable marks a model that no API route reads, so that an instance serves while the model is first built.
	// Its prepare must read nothing.
	dispensable bool
	// personalKeys names the columns of primary keys that a check must not report.
	personalKeys []string
	// Every event of an aggregate that the projection handles at all is in one of these two lists.
	// The projection also gets a domain.Redacted in place of any handled event that was erased.
	// In a rebuild that may begin at any event of a user, and the rows must end up the same.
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

const (
	schemaPrefix  = "rollbook_"
	shadowSuffix  = "_shadow"
	retiredSuffix = "_retired"
)

func (p projection) schema() string  { return schemaPrefix + p.name }
func (p projection) shadow() string  { return p.schema() + shadowSuffix }
func (p projection) retired() string { return p.schema() + retiredSuffix }

// create returns a script that makes the model's empty tables in a schema.
func (p projection) create(schema string) string {
	return fmt.Sprintf(`DROP SCHEMA IF EXISTS %[1]s CASCADE; CREATE SCHEMA %[1]s; %[2]s;`, schema, qualify(p.tables, schema))
}

func names() []string {
	names := make([]string, len(all))
	for i, model := range all {
		names[i] = model.name
	}
	return names
}

// wants reports whether the projection handles a type of event.
func (p projection) wants(name string) bool {
	return slices.ContainsFunc(p.handles, func(h domain.Event) bool { return h.EventName() == name })
}

// relevant returns the events that the projection handles. The result may be events itself.
func (p projection) relevant(events []codec.Envelope) []codec.Envelope {
	wanted := make(map[string]bool, 8)
	var handled []codec.Envelope
	every := true
	for i := range events {
		name := events[i].Event.EventName()
		wants, known := wanted[name]
		if !known {
			wants = p.wants(name)
			wanted[name] = wants
		}
		switch {
		case every && !wants:
			every, handled = false, events[:i:i]
		case !every && wants:
			handled = append(handled, events[i])
		}
	}
	if every {
		return events
	}
	return handled
}
