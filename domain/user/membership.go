package user

import "github.com/rollbook/rollbook/domain"

// Type names a product that a user can be a member of.
type Type string

// The types of user.
const (
	TypePlayer     Type = "player"
	TypeCMS        Type = "cms"
	TypeSilverCare Type = "silverCare"
)

// ParseType reads a user type in any case.
func ParseType(s string) (Type, error) {
	return domain.OneOf(s, TypePlayer, TypeCMS, TypeSilverCare)
}

// Membership is a user's standing in one product. Partners choose their own statuses and roles.
type Membership struct {
	Status string `json:"status"`
	Role   string `json:"role,omitzero"`
}

// Memberships holds a user's standing in each product that they are a member of.
type Memberships struct {
	Player     *Membership `json:"player,omitzero"`
	CMS        *Membership `json:"cms,omitzero"`
	SilverCare *Membership `json:"silverCare,omitzero"`
}

// NewMemberships returns the memberships of a new user, who is an active player.
func NewMemberships() Memberships {
	return Memberships{Player: &Membership{Status: "active"}}
}

// ByType returns the memberships that are present.
func (m Memberships) ByType() map[Type]Membership {
	present := map[Type]Membership{}
	for t, membership := range map[Type]*Membership{TypePlayer: m.Player, TypeCMS: m.CMS, TypeSilverCare: m.SilverCare} {
		if membership != nil {
			present[t] = *membership
		}
	}
	return present
}

// Role returns the role that a partner has given the user in the CMS, while that membership is active.
func (m Memberships) Role() string {
	if m.CMS == nil || m.CMS.Status != "active" {
		return ""
	}
	return m.CMS.Role
}

// ActsAsPartner reports whether the user has a partner's powers in their tenant.
func (m Memberships) ActsAsPartner() bool { return m.Role() == "admin" }

func (m Memberships) check() error {
	problems := domain.Problems{}
	for t, membership := range m.ByType() {
		if membership.Status == "" {
			problems.Add(string(t)+".status", "is required")
		}
	}
	return problems.Err()
}

// ParseStanding accepts a status or a role. The two words that mean something to Rollbook,
// "active" and "admin", match in any case; any other is kept as typed.
func ParseStanding(s string) (string, error) {
	if word, err := domain.OneOf(s, "active", "admin"); err == nil {
		return word, nil
	}
	return domain.ParseText(s, 64)
}

// MembershipPatch changes a Membership.
type MembershipPatch struct {
	Status domain.Change[string]
	Role   domain.Change[string]
}

func (p MembershipPatch) apply(to Membership) Membership {
	return Membership{Status: p.Status.Apply(to.Status), Role: p.Role.Apply(to.Role)}
}

// MembershipsPatch changes Memberships.
type MembershipsPatch struct {
	Player     domain.Change[MembershipPatch]
	CMS        domain.Change[MembershipPatch]
	SilverCare domain.Change[MembershipPatch]
}

func (p MembershipsPatch) apply(to Memberships) Memberships {
	return Memberships{
		Player:     domain.Merge(p.Player, to.Player, MembershipPatch.apply),
		CMS:        domain.Merge(p.CMS, to.CMS, MembershipPatch.apply),
		SilverCare: domain.Merge(p.SilverCare, to.SilverCare, MembershipPatch.apply),
	}
}
