package user

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

// The refusals that concern bringing a user back.
var (
	ErrNotDeleted = domain.Errorf(domain.CodeConflict, "this user is not deleted")
	ErrErased     = domain.Errorf(domain.CodeGone, "this user was erased, and cannot be restored")
)

// Restored brings back a deleted user. A read model keeps nothing of a deleted user, so this event holds all that
// a creation does, and ordinary events in the same append give back the rest.
type Restored struct {
	ExternalID    ExternalID      `json:"externalId,omitzero"`
	Email         Email           `json:"email"`
	EmailVerified bool            `json:"emailVerified,omitzero"`
	Profile       Profile         `json:"profile,omitzero"`
	Memberships   Memberships     `json:"memberships,omitzero"`
	Attributes    freeform.Object `json:"attributes,omitempty"`
	Documents     []Document      `json:"documents,omitempty"`
	// SelfRegistered, Unproven and VerifiedByLink are as in Private.
	SelfRegistered bool      `json:"selfRegistered,omitzero"`
	Unproven       bool      `json:"unproven,omitzero"`
	VerifiedByLink bool      `json:"verifiedByLink,omitzero"`
	CreatedAt      time.Time `json:"createdAt"`
	LastSignInAt   time.Time `json:"lastSignInAt,omitzero"`
}

func (Restored) EventName() string { return "user.restored" }

// restored returns the user after the event. No session, link or API key from before it works.
func (u User) restored(e Restored, at domain.Stamp) User {
	// What comes from former is in no read model.
	former := u.Former
	if former == nil {
		former = &User{}
	}
	return User{
		Status:        StatusActive,
		ExternalID:    e.ExternalID,
		Email:         e.Email,
		EmailVerified: e.EmailVerified,
		PasswordHash:  former.PasswordHash,
		Profile:       e.Profile,
		Memberships:   e.Memberships,
		Attributes:    e.Attributes,
		Private: Private{
			SelfRegistered:    e.SelfRegistered || former.SelfRegistered,
			Unproven:          e.Unproven,
			VerifiedByLink:    e.VerifiedByLink,
			Documents:         e.Documents,
			SignIns:           Cutoff{Revision: at.Version, Time: at.Time},
			ProvenFrom:        at.Version,
			LinksFrom:         at.Version,
			RestoredFrom:      at.Version,
			SignedInElsewhere: e.LastSignInAt,
		},
		Account:   former.Account.AfterRestore(),
		CreatedAt: e.CreatedAt,
		Imported:  former.Imported,
		Held:      u.Held,
	}
}

// Restore brings back a user who was deleted and not erased, as they were, but with no grant from or to them.
// lastSignIn is the time of their last session, if they had one.
func (u User) Restore(lastSignIn time.Time) ([]domain.Event, error) {
	switch u.Status {
	case StatusUnknown:
		return nil, ErrNotFound
	case StatusActive:
		return nil, ErrNotDeleted
	case StatusErased:
		return nil, ErrErased
	}
	was := u.Former
	if was.SignedInElsewhere.After(lastSignIn) {
		lastSignIn = was.SignedInElsewhere
	}
	events := []domain.Event{Restored{
		ExternalID: was.ExternalID, Email: was.Email, EmailVerified: was.EmailVerified,
		Profile: was.Profile, Memberships: was.Memberships, Attributes: was.Attributes, Documents: was.Documents,
		SelfRegistered: was.SelfRegistered, Unproven: was.Unproven, VerifiedByLink: was.VerifiedByLink,
		CreatedAt: was.CreatedAt, LastSignInAt: lastSignIn,
	}}
	for _, identity := range was.Identities {
		events = append(events, IdentityLinked{Identity: identity})
	}
	events = append(events, was.Factors.events()...)
	for _, id := range was.Groups {
		events = append(events, GroupJoined{GroupID: id})
	}
	events = appendUnlessZero(events, UsernameChanged{To: was.Username})
	events = appendUnlessZero(events, SCIMUserNameChanged{To: was.SCIMUserName})
	events = appendUnlessZero(events, SettingsChanged{To: was.Settings})
	events = appendUnlessZero(events, AboutChanged{To: was.About})
	events = appendUnlessZero(events, PreferencesUpdated{To: was.Preferences})
	events = appendUnlessZero(events, OnboardingChanged{Completed: was.Onboarded})
	events = appendUnlessZero(events, AthleteChanged{To: was.Athlete})
	ofAccount, err := was.Account.Restore()
	return slices.Concat(events, ofAccount), err
}
