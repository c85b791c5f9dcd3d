package group

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
)

// Details describes a group. A training group has only a name and an organisation.
type Details struct {
	Name                 string `json:"name,omitzero"`
	OrganizationID       string `json:"organizationId,omitzero"`
	AthleteSubscriptions int    `json:"athleteSubscriptions,omitzero"`
	ManagerSubscriptions int    `json:"managerSubscriptions,omitzero"`
	Gender               Gender `json:"gender,omitzero"`
	SportID              string `json:"sportId,omitzero"`
	// ExternalID is what an identity provider calls the group. It need not be unique.
	ExternalID string `json:"externalId,omitzero"`
}

// Gender is one of the values that ParseGender accepts.
type Gender string

// ParseGender reads whom a team is for, in any case.
func ParseGender(s string) (Gender, error) {
	return domain.OneOf[Gender](s, "male", "female", "mixed", "other")
}

// ParseName accepts a group's name.
func ParseName(s string) (string, error) { return domain.ParseText(s, 255) }

// ParseExternalID accepts a group's external id.
func ParseExternalID(s string) (string, error) { return domain.ParseText(s, 255) }

// ParseSubscriptions accepts a count of subscriptions.
func ParseSubscriptions(n int) (int, error) {
	if n < 0 {
		return 0, errors.New("must not be negative")
	}
	return n, nil
}

// Patch changes Details.
type Patch struct {
	Name                 domain.Change[string]
	OrganizationID       domain.Change[string]
	AthleteSubscriptions domain.Change[int]
	ManagerSubscriptions domain.Change[int]
	Gender               domain.Change[Gender]
	SportID              domain.Change[string]
	ExternalID           domain.Change[string]
}

func (p Patch) apply(to Details) Details {
	return Details{
		Name:                 p.Name.Apply(to.Name),
		OrganizationID:       p.OrganizationID.Apply(to.OrganizationID),
		AthleteSubscriptions: p.AthleteSubscriptions.Apply(to.AthleteSubscriptions),
		ManagerSubscriptions: p.ManagerSubscriptions.Apply(to.ManagerSubscriptions),
		Gender:               p.Gender.Apply(to.Gender),
		SportID:              p.SportID.Apply(to.SportID),
		ExternalID:           p.ExternalID.Apply(to.ExternalID),
	}
}
