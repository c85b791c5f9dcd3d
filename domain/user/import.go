package user

import (
	"reflect"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
)

// The refusals that concern an import.
var (
	ErrWasDeleted = domain.Errorf(domain.CodeGone, "this user was deleted, and an import does not bring them back")
	ErrOtherRow   = domain.Errorf(domain.CodeConflict,
		"another row for this email or name was imported before, and an import changes no user")
	ErrNotContinued = domain.Errorf(domain.CodeConflict,
		"this line continues a user's records, and the line before it was not imported")
)

// Origin is what the creation of an imported user tells of their past.
type Origin struct {
	// Fingerprint is the same whenever the same row is imported, however the user has changed since.
	Fingerprint  string    `json:"fingerprint"`
	CreatedAt    time.Time `json:"createdAt,omitzero"`
	LastSignInAt time.Time `json:"lastSignInAt,omitzero"`
	// Records counts the records that the user brings, some perhaps in later appends.
	Records int `json:"records,omitzero"`
}

// Imported is how far a user's import has got. It is zero for a user who was not imported.
type Imported struct {
	Fingerprint          string
	Records, RecordsLeft int
}

// Import is a user who comes from elsewhere.
type Import struct {
	// Created has an Origin.
	Created Created
	// DerivedID says that the row had no id, so that another row with its email gets the same one.
	DerivedID bool
	// Exported says that the row is from Rollbook's own export, so that its attributes count as already stored.
	Exported     bool
	Identities   []Identity
	Factors      Factors
	Username     Username
	SCIMUserName SCIMUserName
	Settings     *Settings
	About        About
	Preferences  Preferences
	Onboarded    bool
	Athlete      Athlete
	Account      account.Import
	// Records have their times.
	Records []RecordAdded
}

// Import creates the user with all that they bring. It changes nothing if they are here already.
func (u User) Import(i Import, defined account.Definitions) ([]domain.Event, error) {
	switch {
	case u.Status == StatusUnknown:
		return i.events(defined)
	case !u.Exists():
		return nil, ErrWasDeleted
	case u.Imported.Fingerprint == i.Created.Origin.Fingerprint:
		return nil, nil
	case i.DerivedID:
		return nil, ErrOtherRow
	case !u.Email.Same(i.Created.Email):
		return nil, ErrIDTaken
	}
	return nil, nil
}

func (i Import) events(defined account.Definitions) ([]domain.Event, error) {
	if len(i.Identities) > maxIdentities {
		return nil, errTooManyIdentities
	}
	if err := i.Created.Memberships.check(); err != nil {
		return nil, err
	}
	if err := i.Preferences.check(); err != nil {
		return nil, err
	}
	var stored freeform.Object
	if i.Exported {
		stored = i.Created.Attributes
	}
	if err := checkAttributes(i.Created.Attributes, stored); err != nil {
		return nil, err
	}
	events := append(creation(i.Created, i.Identities), i.Factors.events()...)
	events = appendUnlessZero(events, UsernameChanged{To: i.Username})
	events = appendUnlessZero(events, SCIMUserNameChanged{To: i.SCIMUserName})
	events = appendUnlessZero(events, SettingsChanged{To: i.Settings})
	events = appendUnlessZero(events, AboutChanged{To: i.About})
	events = appendUnlessZero(events, PreferencesUpdated{To: i.Preferences})
	events = appendUnlessZero(events, OnboardingChanged{Completed: i.Onboarded})
	events = appendUnlessZero(events, AthleteChanged{To: i.Athlete})
	ofAccount, err := i.Account.Events(defined)
	if err != nil {
		return nil, err
	}
	records, err := addRecords(i.Records)
	if err != nil {
		return nil, err
	}
	return slices.Concat(events, ofAccount, records), nil
}

func appendUnlessZero[E domain.Event](events []domain.Event, event E) []domain.Event {
	if reflect.ValueOf(&event).Elem().IsZero() {
		return events
	}
	return append(events, event)
}

// ImportRecords goes on with the records of the user who was created at a time, from the one with a
// number, counted from 1.
// It changes nothing if they are here already.
func (u User) ImportRecords(createdAt time.Time, from int, records []RecordAdded) ([]domain.Event, error) {
	switch {
	case u.Status != StatusUnknown && !u.Exists():
		return nil, ErrWasDeleted
	case !u.Exists(), !u.CreatedAt.Equal(createdAt):
		return nil, ErrNotContinued
	case u.Imported.RecordsLeft == 0, from+len(records)-1 <= u.Imported.Records:
		return nil, nil
	case from != u.Imported.Records+1, len(records) > u.Imported.RecordsLeft:
		return nil, ErrNotContinued
	}
	return addRecords(records)
}

func addRecords(records []RecordAdded) (events []domain.Event, _ error) {
	for _, record := range records {
		added, err := User{Status: StatusActive}.AddRecord(record)
		if err != nil {
			return nil, err
		}
		events = append(events, added...)
	}
	return events, nil
}
