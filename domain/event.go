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

// Then runs one rule, and another on the state that the first leads to, so that both land in one append.
func Then[S interface{ Evolve(Event, Stamp) S }](first, second func(S) ([]Event, error)) func(S) ([]Event, error) {
	return func(state S) ([]Event, error) {
		events, err := first(state)
		if err != nil {
			return nil, err
		}
		for _, event := range events {
			state = state.Evolve(event, Stamp{})
		}
		more, err := second(state)
		if err != nil {
			return nil, err
		}
		return append(events, more...), nil
	}
}

// Stamp says where in its stream, and when, an event was recorded.
type Stamp struct {
	Version int64
	Time    time.Time
}

// Or returns the time that an imported event brought along or, if that is zero, the stamp's own.
func (s Stamp) Or(imported time.Time) time.Time {
	if imported.IsZero() {
		return s.Time
	}
	return imported
}

// Redacted stands in for an event whose payload is lost because its key was erased.
type Redacted struct {
	Name string
}

// EventName is the name of the event that r stands in for.
func (r Redacted) EventName() string { return r.Name }
