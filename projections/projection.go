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

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// all lists the projections.
var all = func() (list []projection) {
	for _, p := range All() {
		list = append(list, projection{p})
	}
	return list
}()

// projection is one read model.
type projection struct{ model.Projection }

const (
	schemaPrefix  = "rollbook_"
	shadowSuffix  = "_shadow"
	retiredSuffix = "_retired"
)

func (p projection) schema() string  { return schemaPrefix + p.Name }
func (p projection) shadow() string  { return p.schema() + shadowSuffix }
func (p projection) retired() string { return p.schema() + retiredSuffix }

// create returns a script that makes the model's empty tables in a schema.
func (p projection) create(schema string) string {
	return fmt.Sprintf(`DROP SCHEMA IF EXISTS %[1]s CASCADE; CREATE SCHEMA %[1]s; %[2]s;`, schema, qualify(p.Tables, schema))
}

func names() []string {
	names := make([]string, len(all))
	for i, model := range all {
		names[i] = model.Name
	}
	return names
}

// wants reports whether the projection handles a type of event.
func (p projection) wants(name string) bool {
	return slices.ContainsFunc(p.Handles, func(h domain.Event) bool { return h.EventName() == name })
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

type writer = model.Writer

var newTx, qualify = model.NewTx, model.Qualify
