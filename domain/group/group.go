// Package group holds the state, events and rules of a team or a training group. Who is in one is
// personal data, so it is on the members' own streams.
package group

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Kind tells teams from training groups. An id of one kind is unknown as the other.
type Kind string

// The kinds of group.
const (
	Team          Kind = "team"
	TrainingGroup Kind = "training_group"
)

// NotFound returns the refusal of an id that names no group of the kind.
func (k Kind) NotFound() error {
	if k == Team {
		return domain.Errorf(domain.CodeNotFound, "team not found")
	}
	return domain.Errorf(domain.CodeNotFound, "training group not found")
}

var (
	errIDTaken = domain.Errorf(domain.CodeConflict, "a group with this id already exists")
	errNoName  = domain.Invalid("name", "is required")
)

// Group is the state that a group's events add up to. The zero Group does not exist.
type Group struct {
	Kind      Kind
	Details   Details
	CreatedAt time.Time
	UpdatedAt time.Time
	Deleted   bool
}

// Is reports whether the group exists, and is of a kind.
func (g Group) Is(kind Kind) bool { return g.Kind == kind && !g.Deleted }

// Evolve returns the group after an event.
func (g Group) Evolve(event domain.Event, at domain.Stamp) Group {
	switch e := event.(type) {
	case Created:
		g = Group{Kind: e.Kind, Details: e.Details, CreatedAt: at.Time}
	case Changed:
		g.Details = e.To
	case Deleted:
		g.Deleted = true
	}
	g.UpdatedAt = at.Time
	return g
}

// Create opens a group.
func (g Group) Create(kind Kind, p Patch) ([]domain.Event, error) {
	details := p.apply(Details{})
	switch {
	case g.Kind != "":
		return nil, errIDTaken
	case kind == Team && details.Name == "":
		return nil, errNoName
	}
	return []domain.Event{Created{Kind: kind, Details: details}}, nil
}

// Patch merges a patch into the group's details.
func (g Group) Patch(kind Kind, p Patch) ([]domain.Event, error) {
	to := p.apply(g.Details)
	switch {
	case !g.Is(kind):
		return nil, kind.NotFound()
	case kind == Team && to.Name == "":
		return nil, errNoName
	case to == g.Details:
		return nil, nil
	}
	return []domain.Event{Changed{To: to}}, nil
}

// Delete ends the group for good, and with it every membership of it.
func (g Group) Delete(kind Kind) ([]domain.Event, error) {
	if !g.Is(kind) {
		return nil, kind.NotFound()
	}
	return []domain.Event{Deleted{}}, nil
}
