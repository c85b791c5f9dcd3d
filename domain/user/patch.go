package user

import (
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

var errNotSelfService = domain.Errorf(domain.CodeForbidden,
	"users may change only their own displayName, photoURL, phoneNumber, personalInfo, locale and settings")

// Patch changes any part of a user, with the meaning of a JSON merge patch.
type Patch struct {
	ExternalID  domain.Change[ExternalID]
	Email       domain.Change[Email]
	Profile     ProfilePatch
	Memberships MembershipsPatch
	Settings    domain.Change[SettingsPatch]
	Attributes  domain.Change[freeform.Object]

	Username    domain.Change[Username]
	About       AboutPatch
	Preferences PreferencesPatch
	Onboarded   domain.Change[bool]

	SCIMUserName domain.Change[SCIMUserName]
}

// AppointsAdmin reports whether the patch gives a partner's powers to the user, or to whoever reads another mailbox.
func (p Patch) AppointsAdmin(u User) bool {
	if !p.Memberships.apply(u.Memberships).ActsAsPartner() {
		return false
	}
	return !u.Memberships.ActsAsPartner() || p.Email.Apply(u.Email) != u.Email
}

// CheckSelfService refuses a patch that touches anything but what users may set on themselves.
// Nothing on this list may ever grant power.
func (p Patch) CheckSelfService() error {
	allowed := Patch{
		Profile: p.Profile, Settings: p.Settings,
		Username: p.Username, About: p.About, Preferences: p.Preferences, Onboarded: p.Onboarded,
	}
	if !reflect.DeepEqual(p, allowed) {
		return errNotSelfService
	}
	return nil
}

// Patch returns one event for each part of the user that the patch really changes.
func (u User) Patch(p Patch) ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case p.Email.Removes():
		return nil, domain.Invalid("email", "cannot be removed")
	}

	var events []domain.Event
	if to := p.SCIMUserName.Apply(u.SCIMUserName); to != u.SCIMUserName {
		events = append(events, SCIMUserNameChanged{To: to})
	}
	if to := p.ExternalID.Apply(u.ExternalID); to != u.ExternalID {
		events = append(events, ExternalIDChanged{To: to})
	}
	if to := p.Email.Apply(u.Email); to != u.Email {
		events = append(events, u.changeEmail(to)...)
	}
	if to := p.Profile.apply(u.Profile); !reflect.DeepEqual(to, u.Profile) {
		events = append(events, ProfileChanged{To: to})
	}
	if to := p.Memberships.apply(u.Memberships); !reflect.DeepEqual(to, u.Memberships) {
		if err := to.check(); err != nil {
			return nil, err
		}
		events = append(events, MembershipsChanged{To: to})
	}
	if to := domain.Merge(p.Settings, u.Settings, SettingsPatch.apply); !reflect.DeepEqual(to, u.Settings) {
		events = append(events, SettingsChanged{To: to})
	}
	attributes, err := u.ReplaceAttributes(mergeObject(p.Attributes, u.Attributes))
	if err != nil {
		return nil, err
	}
	private, err := u.patchPrivate(p)
	if err != nil {
		return nil, err
	}
	return slices.Concat(events, attributes, private), nil
}

func (u User) patchPrivate(p Patch) (events []domain.Event, _ error) {
	if to := p.Username.Apply(u.Username); to != u.Username {
		events = append(events, UsernameChanged{To: to})
	}
	if to := p.About.apply(u.About); !reflect.DeepEqual(to, u.About) {
		events = append(events, AboutChanged{To: to})
	}
	if to := p.Preferences.apply(u.Preferences); !reflect.DeepEqual(to, u.Preferences) {
		if err := to.check(); err != nil {
			return nil, err
		}
		events = append(events, PreferencesUpdated{To: to})
	}
	if to := p.Onboarded.Apply(u.Onboarded); to != u.Onboarded {
		events = append(events, OnboardingChanged{Completed: to})
	}
	return events, nil
}

func mergeObject(change domain.Change[freeform.Object], current freeform.Object) freeform.Object {
	if patch, ok := change.Get(); ok {
		return current.Merge(patch).OrNil()
	}
	return change.Apply(current)
}

// changeEmail keeps an address verified when only its spelling changes. Evolve cannot see to that for punycode,
// as stored changes between the two spellings did end the verification.
func (u User) changeEmail(to Email) []domain.Event {
	if u.EmailVerified && u.Email.Same(to) && u.Email.Key() != to.Key() {
		return []domain.Event{EmailChanged{To: to}, EmailVerified{Unproven: u.Unproven}}
	}
	return []domain.Event{EmailChanged{To: to}}
}
