// Package user holds a user's state, events and rules.
package user

import (
	"cmp"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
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

// A user passes through these stages in order, except that a deleted one may be restored.
const (
	StatusUnknown Status = iota
	StatusActive
	StatusDeleted // gone, with records and history kept
	StatusErased  // gone, with all personal data destroyed
)

// User is the state that a user's events add up to. The zero User does not exist.
type User struct {
	Status        Status
	ExternalID    ExternalID
	SCIMUserName  SCIMUserName
	Email         Email
	EmailVerified bool
	PasswordHash  string
	Profile       Profile
	Memberships   Memberships
	Settings      *Settings
	Attributes    freeform.Object
	Private
	// EmailChanges is in no read model.
	EmailChanges []EmailChange
	// Account is the user's own account, as far as its own events tell. OwnAccount gives the whole.
	Account   account.Account
	CreatedAt time.Time
	UpdatedAt time.Time
	// Revision is the stream version of the last event that changed the fields above, other than Account.
	Revision int64
	// Imported counts records, so it is complete only where their events were read.
	Imported Imported
	// Held says that a legal hold refuses erasure. It outlasts deletion, and is in no read model.
	Held bool
	// Former is a deleted user as they last were. It is nil for any other.
	Former *User
}

// Exists reports whether the user was created and not deleted.
func (u User) Exists() bool { return u.Status == StatusActive }

// HasEmail reports whether the user exists and has an address, in any spelling.
func (u User) HasEmail(email Email) bool { return u.Exists() && u.Email.Same(email) }

// Evolve returns the user after an event.
func (u User) Evolve(event domain.Event, at domain.Stamp) User {
	if u.Status == StatusErased {
		return u
	}
	switch e := event.(type) {
	case Created:
		u = User{
			Status:        StatusActive,
			ExternalID:    e.ExternalID,
			Email:         e.Email,
			EmailVerified: e.EmailVerified,
			PasswordHash:  e.PasswordHash,
			Profile:       e.Profile,
			Memberships:   e.Memberships,
			Attributes:    e.Attributes,
			Private:       Private{SignedInElsewhere: e.Origin.LastSignInAt},
			CreatedAt:     at.Or(e.Origin.CreatedAt),
			Imported:      Imported{Fingerprint: e.Origin.Fingerprint, RecordsLeft: e.Origin.Records},
		}
		u.Unproven = e.Unproven || (e.SelfRegistered && !e.EmailVerified && e.Email != "" && !e.Proven)
		u.VerifiedByLink, u.SelfRegistered = e.Unproven, e.SelfRegistered
	case ExternalIDChanged:
		u.ExternalID = e.To
	case SCIMUserNameChanged:
		u.SCIMUserName = e.To
	case EmailChanged:
		u.EmailChanges = u.emailChangesAfter(e, at)
		if u.Email.Key() != e.To.Key() {
			u.EmailVerified, u.LinksFrom = false, at.Version
		}
		u.Email = e.To
	case Upgraded:
		u.Email, u.EmailVerified = e.Email, e.EmailVerified
		u.PasswordHash = cmp.Or(e.PasswordHash, u.PasswordHash)
		u.Unproven = !e.EmailVerified && e.Email != ""
	case EmailVerified:
		u.EmailVerified = true
	case PasswordChanged:
		u.PasswordHash = e.Hash
	case PasswordRehashed:
		u.PasswordHash = e.Hash
		return u
	case ProfileChanged:
		u.Profile = e.To
	case MembershipsChanged:
		u.Memberships = e.To
	case SettingsChanged:
		u.Settings = e.To
	case AttributesChanged:
		u.Attributes = u.Attributes.With(e.Set, e.Removed)
	case account.Event:
		u.Account = u.Account.Evolve(e, at)
		return u
	case RecordAdded:
		if !e.CreatedAt.IsZero() {
			u.Imported.Records++
			u.Imported.RecordsLeft--
		}
		return u
	case HoldPlaced:
		u.Held = true
		return u
	case HoldReleased:
		u.Held = false
		return u
	case Deleted:
		deleted := User{Status: StatusDeleted, Held: u.Held}
		if u.Exists() {
			deleted.Former = new(u)
		}
		u = deleted
	case Restored:
		u = u.restored(e, at)
	case Erased, domain.Redacted:
		u = User{Status: StatusErased}
	}
	u.Private = u.evolve(event, at)
	u.UpdatedAt, u.Revision = at.Time, at.Version
	return u
}

// Create registers a new user, whom the given outside identities sign in as.
func (u User) Create(created Created, identities ...Identity) ([]domain.Event, error) {
	if u.Status != StatusUnknown {
		return nil, ErrIDTaken
	}
	if err := checkAttributes(created.Attributes, nil); err != nil {
		return nil, err
	}
	return creation(created, identities), nil
}

func creation(created Created, identities []Identity) []domain.Event {
	events := []domain.Event{created}
	for _, identity := range identities {
		events = append(events, IdentityLinked{Identity: identity})
	}
	return events
}

// Delete removes the user and, with erase, their personal data. A user who was deleted without
// it can still be erased.
func (u User) Delete(erase bool) ([]domain.Event, error) {
	var deleted Deleted
	for _, identity := range u.Identities {
		deleted.Identities = append(deleted.Identities, identity.Key)
	}
	switch {
	case u.Held && erase:
		return nil, ErrHeld
	case len(u.Account.Noted) > 0:
		return nil, ErrMustLeave
	case u.Exists() && erase:
		return []domain.Event{deleted, Erased{}}, nil
	case u.Exists():
		return []domain.Event{deleted}, nil
	case u.Status == StatusDeleted && erase:
		return []domain.Event{Erased{}}, nil
	}
	return nil, ErrNotFound
}
