package user

import (
	"reflect"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

// Patch changes any part of a user, with the meaning of a JSON merge patch.
type Patch struct {
	Email       domain.Change[Email]
	Profile     ProfilePatch
	Memberships MembershipsPatch
	Settings    domain.Change[SettingsPatch]
	Attributes  domain.Change[freeform.Object]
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
	if to := p.Email.Apply(u.Email); to != u.Email {
		events = append(events, EmailChanged{To: to})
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

	var attributes freeform.Object
	if !p.Attributes.Removes() {
		attributes = u.Attributes.Merge(p.Attributes.Value())
	}
	changed, err := u.ReplaceAttributes(attributes)
	if err != nil {
		return nil, err
	}
	return append(events, changed...), nil
}
