package user

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

// About is what a user tells of themself beyond their profile. None of it grants any power.
type About struct {
	Bio            string         `json:"bio,omitzero"`
	Location       Location       `json:"location,omitzero"`
	AccountType    string         `json:"accountType,omitzero"`
	MembershipRole MembershipRole `json:"membershipRole,omitzero"`
	Platform       string         `json:"platform,omitzero"`
	// ProfileCompleted says that the user has been through an app's profile form.
	ProfileCompleted bool `json:"profileCompleted,omitzero"`
}

// Location is where a user lives: a line of text, or an address in whatever parts the app uses.
type Location struct {
	Text  string          `json:"text,omitzero"`
	Parts freeform.Object `json:"parts,omitempty"`
}

// MembershipRole is one of the values that ParseMembershipRole accepts.
type MembershipRole string

// ParseMembershipRole reads a membership role in any case.
func ParseMembershipRole(s string) (MembershipRole, error) {
	return domain.OneOf[MembershipRole](s, "athlete", "coach")
}

// ParseBio accepts a few paragraphs.
func ParseBio(s string) (string, error) { return domain.ParseText(s, 5000) }

// ParseTag accepts a word of the app's own choosing, such as an account type, a platform or a theme.
func ParseTag(s string) (string, error) { return domain.ParseText(s, 64) }

// ParseLocationText accepts a location as one line.
func ParseLocationText(s string) (Location, error) {
	text, err := domain.ParseText(s, 512)
	return Location{Text: text}, err
}

// ParseLocationParts accepts a location as an object.
func ParseLocationParts(parts freeform.Object) (Location, error) {
	return Location{Parts: parts.OrNil()}, parts.CheckSize(4)
}

// AboutPatch changes an About.
type AboutPatch struct {
	Bio              domain.Change[string]
	Location         domain.Change[Location]
	AccountType      domain.Change[string]
	MembershipRole   domain.Change[MembershipRole]
	Platform         domain.Change[string]
	ProfileCompleted domain.Change[bool]
}

func (p AboutPatch) apply(to About) About {
	return About{
		Bio:              p.Bio.Apply(to.Bio),
		Location:         p.Location.Apply(to.Location),
		AccountType:      p.AccountType.Apply(to.AccountType),
		MembershipRole:   p.MembershipRole.Apply(to.MembershipRole),
		Platform:         p.Platform.Apply(to.Platform),
		ProfileCompleted: p.ProfileCompleted.Apply(to.ProfileCompleted),
	}
}
