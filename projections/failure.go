package projections

import (
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/views"
)

// modelError is an error of one projection.
type modelError struct {
	name string
	err  error
}

func (e modelError) Error() string { return e.name + ": " + e.err.Error() }
func (e modelError) Unwrap() error { return e.err }

// eventError is an error that one event causes.
type eventError struct {
	event views.FailedEvent
	err   error
}

func (e eventError) Error() string {
	return fmt.Sprintf("cannot project event %s (%s, at position %s): %v", e.event.ID, e.event.Type, e.event.Position, e.err)
}

func (e eventError) Unwrap() error { return e.err }

// isPassing reports whether an error says nothing against the events, so that they may simply be tried again.
func isPassing(err error) bool {
	return errors.Is(err, errRewound) || errors.Is(err, errOvertaken) || errors.Is(err, eventstore.ErrUnavailable) ||
		pg.IsUnavailable(err)
}

// applier commits records and moves a checkpoint to through. A careful one is slower, and says which projection failed.
type applier func(records []eventstore.Record, through eventstore.Position, careful bool) error

// orSplit halves a batch that fails, so that all before a bad event is applied and the error names that event.
func (apply applier) orSplit(records []eventstore.Record, through eventstore.Position) error {
	settled := func(err error) bool {
		return err == nil || len(records) == 0 || isPassing(err) && !pg.IsTooSlow(err)
	}
	if err := apply(records, through, false); settled(err) {
		return err
	}
	if half := middle(records); half > 0 {
		if err := apply.orSplit(records[:half], records[half-1].Position); err != nil {
			return err
		}
		return apply.orSplit(records[half:], through)
	}
	err := apply(records, through, true)
	if settled(err) {
		return err
	}
	r := records[0]
	return eventError{views.FailedEvent{
		ID: r.ID.String(), Type: r.Type, Stream: r.Stream, Version: r.Version, Position: r.Position.String(),
	}, err}
}

// middle returns where to halve records: between two appends, unless they are all of one.
func middle(records []eventstore.Record) int {
	half := len(records) / 2
	for distance := range half + 1 {
		for _, at := range []int{half - distance, half + distance} {
			if 0 < at && at < len(records) && !codec.HasMore(records[at-1]) {
				return at
			}
		}
	}
	return half
}

// blamed returns those of the models that an error is about: the one that it names, or else those that
// need the event that it names, or else all.
func blamed(err error, models []projection) map[string]bool {
	if e, ok := errors.AsType[modelError](err); ok {
		return map[string]bool{e.name: true}
	}
	e, namesEvent := errors.AsType[eventError](err)
	needing, every := map[string]bool{}, map[string]bool{}
	for _, model := range models {
		every[model.Name] = true
		if namesEvent && model.wants(e.event.Type) {
			needing[model.Name] = true
		}
	}
	if len(needing) > 0 {
		return needing
	}
	return every
}

func describe(err error, during string) *views.ProjectionFailure {
	if e, ok := errors.AsType[eventError](err); ok {
		return &views.ProjectionFailure{During: during, Error: e.err.Error(), Event: &e.event}
	}
	return &views.ProjectionFailure{During: during, Error: err.Error()}
}
