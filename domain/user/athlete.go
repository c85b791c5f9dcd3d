package user

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
)

// Athlete is a user's place in a sports organisation. It grants power, so only partners set it.
type Athlete struct {
	Role           AthleteRole    `json:"role,omitzero"`
	Position       string         `json:"position,omitzero"`
	TrainingStatus TrainingStatus `json:"trainingStatus,omitzero"`
	OrganizationID string         `json:"organizationId,omitzero"`
}

// InEffect returns the athlete with its defaults filled in.
func (a Athlete) InEffect() Athlete {
	a.Role, a.TrainingStatus = cmp.Or(a.Role, "athlete"), cmp.Or(a.TrainingStatus, "full_volume")
	return a
}

type (
	// AthleteRole is one of the values that ParseAthleteRole accepts.
	AthleteRole string
	// TrainingStatus is one of the values that ParseTrainingStatus accepts.
	TrainingStatus string
)

// ParseAthleteRole reads a role in any case.
func ParseAthleteRole(s string) (AthleteRole, error) {
	return domain.OneOf[AthleteRole](s, "athlete", "manager", "admin", "super_admin",
		"biometrix_admin", "subject", "consumer")
}

func (r AthleteRole) isManager() bool {
	return r == "manager" || r == "admin" || r == "super_admin" || r == "biometrix_admin"
}

// ParseTrainingStatus reads a training status in any case.
func ParseTrainingStatus(s string) (TrainingStatus, error) {
	return domain.OneOf[TrainingStatus](s, "full_volume", "returning_to_full_volume", "inactive")
}

// ParsePosition accepts the position that an athlete plays.
func ParsePosition(s string) (string, error) { return domain.ParseText(s, 255) }

// AthletePatch changes an Athlete.
type AthletePatch struct {
	Role           domain.Change[AthleteRole]
	Position       domain.Change[string]
	TrainingStatus domain.Change[TrainingStatus]
	OrganizationID domain.Change[string]
}

// AthleteChanged replaces the user's place in a sports organisation.
type AthleteChanged struct {
	To Athlete `json:"to"`
}

func (AthleteChanged) EventName() string { return "user.athlete_changed" }

// PatchAthlete merges a patch into the user's Athlete.
func (u User) PatchAthlete(p AthletePatch) ([]domain.Event, error) {
	to := Athlete{
		Role:           p.Role.Apply(u.Athlete.Role),
		Position:       p.Position.Apply(u.Athlete.Position),
		TrainingStatus: p.TrainingStatus.Apply(u.Athlete.TrainingStatus),
		OrganizationID: p.OrganizationID.Apply(u.Athlete.OrganizationID),
	}
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case to == u.Athlete:
		return nil, nil
	}
	return []domain.Event{AthleteChanged{To: to}}, nil
}
