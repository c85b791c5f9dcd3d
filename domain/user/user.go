// Package user holds a user's state, events and rules.
package user

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

// The refusals that concern a user as a whole.
var (
	ErrNotFound   = domain.Errorf(domain.CodeNotFound, "user not found")
	ErrIDTaken    = domain.Errorf(domain.CodeConflict, "a user with this id already exists")
	ErrEmailTaken = domain.Errorf(domain.CodeConflict, "a user with this email already exists")
)

// Status is the stage of a user's life.
type Status int

// A user passes through these stages in order.
const (
	StatusUnknown Status = iota
	StatusActive
	StatusDeleted // gone, with records and history kept
	StatusErased  // gone, with all personal data destroyed
)

// User is the state that a user's events add up to. The zero User does not exist.
type User struct {
	Status        Status
	Email         Email
	EmailVerified bool
	PasswordHash  string
	Profile       Profile
	Memberships   Memberships
	Settings      *Settings
	Attributes    freeform.Object
	CreatedAt     time.Time
	UpdatedAt     time.Time
	// Revision is the stream version of the last event that changed the fields above.
	Revision int64
}

// Exists reports whether the user was created and not deleted.
func (u User) Exists() bool { return u.Status == StatusActive }

// Evolve returns the user after an event.
func (u User) Evolve(event domain.Event, at domain.Stamp) User {
	if u.Status == StatusErased {
		return u
	}
	switch e := event.(type) {
	case Created:
		u = User{
			Status:       StatusActive,
			Email:        e.Email,
			PasswordHash: e.PasswordHash,
			Profile:      e.Profile,
			Memberships:  e.Memberships,
			Attributes:   e.Attributes,
			CreatedAt:    at.Time,
		}
	case EmailChanged:
		u.EmailVerified = u.EmailVerified && u.Email.Key() == e.To.Key()
		u.Email = e.To
	case ProfileChanged:
		u.Profile = e.To
	case MembershipsChanged:
		u.Memberships = e.To
	case SettingsChanged:
		u.Settings = e.To
	case AttributesChanged:
		u.Attributes = u.Attributes.With(e.Set, e.Removed)
	case RecordAdded:
		return u
	case Deleted:
		u = User{Status: StatusDeleted}
	case Erased, domain.Redacted:
		u = User{Status: StatusErased}
	}
	u.UpdatedAt, u.Revision = at.Time, at.Version
	return u
}

// Create registers a new user.
func (u User) Create(created Created) ([]domain.Event, error) {
	if u.Status != StatusUnknown {
		return nil, ErrIDTaken
	}
	if err := checkAttributes(created.Attributes); err != nil {
		return nil, err
	}
	return []domain.Event{created}, nil
}

// Delete removes the user and, with erase, their personal data. A user who was deleted without
// it can still be erased.
func (u User) Delete(erase bool) ([]domain.Event, error) {
	switch {
	case u.Exists() && erase:
		return []domain.Event{Deleted{}, Erased{}}, nil
	case u.Exists():
		return []domain.Event{Deleted{}}, nil
	case u.Status == StatusDeleted && erase:
		return []domain.Event{Erased{}}, nil
	}
	return nil, ErrNotFound
}
