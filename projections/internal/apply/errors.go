package apply

import (
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/views"
)

// These errors mean that another instance or the operator changed the stored state, which must be read again.
var (
	ErrCheckpointChanged = errors.New("a read model is not where it was")
	ErrReplayChanged     = errors.New("the replays have changed")
)

// IsTransient reports whether an error says nothing against the events, so that they may simply be tried again.
func IsTransient(err error) bool {
	return errors.Is(err, ErrCheckpointChanged) || errors.Is(err, ErrReplayChanged) ||
		errors.Is(err, eventstore.ErrUnavailable) || pg.IsUnavailable(err)
}

// ModelError is an error of one projection.
type ModelError struct {
	Name string
	Err  error
}

func (e ModelError) Error() string { return e.Name + ": " + e.Err.Error() }
func (e ModelError) Unwrap() error { return e.Err }

// eventError is an error that one event causes.
type eventError struct {
	event views.FailedEvent
	err   error
}

func newEventError(r eventstore.Record, err error) eventError {
	event := views.FailedEvent{
		ID: r.ID.String(), Type: r.Type, Stream: r.Stream, Version: r.Version, Position: r.Position.String(),
	}
	return eventError{event, err}
}

func (e eventError) Error() string {
	return fmt.Sprintf("cannot project event %s (%s, at position %s): %v",
		e.event.ID, e.event.Type, e.event.Position, e.err)
}

func (e eventError) Unwrap() error { return e.err }

// Affected names the models that an error is about: the one that it names, or else those that handle the event
// that it names, or else all.
func Affected(err error, models []model.Projection) []string {
	if e, ok := errors.AsType[ModelError](err); ok {
		return []string{e.Name}
	}
	e, namesEvent := errors.AsType[eventError](err)
	var handlers, all []string
	for _, m := range models {
		all = append(all, m.Name)
		if namesEvent && m.Wants(e.event.Type) {
			handlers = append(handlers, m.Name)
		}
	}
	if len(handlers) > 0 {
		return handlers
	}
	return all
}

// Describe returns an error as the operator sees it.
func Describe(err error, during string) *views.ProjectionFailure {
	if e, ok := errors.AsType[eventError](err); ok {
		return &views.ProjectionFailure{During: during, Error: e.err.Error(), Event: &e.event}
	}
	return &views.ProjectionFailure{During: during, Error: err.Error()}
}
