// Package scenario lets the domain's tests state a rule as given, when and then, with exact events.
package scenario

import (
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
)

// Aggregate is a state that events add up to, starting from its zero value.
type Aggregate[S any] interface {
	Evolve(domain.Event, domain.Stamp) S
}

// Time is when the event with the given version is recorded in every scenario.
func Time(version int64) time.Time { return time.Unix(version, 0).UTC() }

// Past is a history to decide on.
type Past[S Aggregate[S]] struct {
	t      *testing.T
	events []domain.Event
}

// Given starts a scenario.
func Given[S Aggregate[S]](t *testing.T, events ...domain.Event) Past[S] {
	return Past[S]{t: t, events: events}
}

// State returns what the history adds up to.
func (p Past[S]) State() S {
	var state S
	for i, event := range p.events {
		version := int64(i + 1)
		state = state.Evolve(event, domain.Stamp{Version: version, Time: Time(version)})
	}
	return state
}

// Is checks what the history adds up to.
func (p Past[S]) Is(want S) {
	p.t.Helper()
	if diff := cmp.Diff(want, p.State()); diff != "" {
		p.t.Errorf("state (-want +got):\n%s", diff)
	}
}

// When runs a rule. States are cached and shared, so it also checks that neither the rule nor
// its events modify the state that they start from.
func (p Past[S]) When(decide func(S) ([]domain.Event, error)) Outcome {
	p.t.Helper()
	state := p.State()
	before := snapshot(p.t, state)
	events, err := decide(state)
	for _, event := range events {
		state.Evolve(event, domain.Stamp{})
	}
	if after := snapshot(p.t, state); after != before {
		p.t.Errorf("the state was modified in place:\nbefore %s\nafter  %s", before, after)
	}
	return Outcome{t: p.t, events: events, err: err}
}

func snapshot[S any](t *testing.T, state S) string {
	t.Helper()
	text, err := json.Marshal(state)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Outcome is what a rule decided.
type Outcome struct {
	t      *testing.T
	events []domain.Event
	err    error
}

// Then checks that the rule gave exactly these events, which may be none.
func (o Outcome) Then(want ...domain.Event) {
	o.t.Helper()
	if o.err != nil {
		o.t.Errorf("refused: %v", o.err)
	} else if diff := cmp.Diff(want, o.events); diff != "" {
		o.t.Errorf("events (-want +got):\n%s", diff)
	}
}

// ThenFails checks that the rule gave no events, and an error of the same kind, text and fields as want.
func (o Outcome) ThenFails(want error) {
	o.t.Helper()
	got, _ := errors.AsType[*domain.Error](o.err)
	wanted, _ := errors.AsType[*domain.Error](want)
	if got == nil || !cmp.Equal(got, wanted) || len(o.events) > 0 {
		o.t.Errorf("got %d events and the error %#v, want only %#v", len(o.events), o.err, want)
	}
}
