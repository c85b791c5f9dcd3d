// Package domain holds what every aggregate shares: events, callers, errors and patches.
// Nothing in or below it does I/O, reads a clock or draws a random number.
package domain

import "time"

// Event is a fact about one aggregate. The JSON tags of an event, and of the values in it,
// are its stored form.
type Event interface {
	// EventName is the name under which the event is stored. It never changes.
	EventName() string
}

// Stamp says where in its stream, and when, an event was recorded.
type Stamp struct {
	Version int64
	Time    time.Time
}

// Redacted stands in for an event whose payload is lost because its key was erased.
type Redacted struct {
	Name string
}

// EventName is the name of the event that r stands in for.
func (r Redacted) EventName() string { return r.Name }
