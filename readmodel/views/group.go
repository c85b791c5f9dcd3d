package views

import (
	"time"

	"github.com/rollbook/rollbook/domain/group"
)

// Group is the document of a team or a training group. Its times are whole seconds, and clients
// know each by two names.
type Group struct {
	ID             string  `json:"id"`
	Name           *string `json:"name"`
	OrganizationID *string `json:"organization_id"`
	*TeamDetails
	CreatedDate time.Time `json:"created_date"`
	UpdatedDate time.Time `json:"updated_date"`
	CreatedAt   time.Time `json:"created_at"`
	UpdatedAt   time.Time `json:"updated_at"`
}

// Team is a Group that has TeamDetails.
type Team Group

// TrainingGroup is a Group that has none.
type TrainingGroup Group

// TeamDetails is the part of a Group that only a team has.
type TeamDetails struct {
	AthleteSubscriptions int           `json:"athlete_subscriptions"`
	ManagerSubscriptions int           `json:"athlete_manager_subscriptions"`
	Gender               *group.Gender `json:"gender"`
	SportID              *string       `json:"sport_id"`
}

// NewGroup returns the document of a group that exists.
func NewGroup(id string, g group.Group) Group {
	d, created, updated := g.Details, g.CreatedAt.UTC().Truncate(time.Second), g.UpdatedAt.UTC().Truncate(time.Second)
	view := Group{
		ID: id, Name: OrNull(d.Name), OrganizationID: OrNull(d.OrganizationID),
		CreatedDate: created, UpdatedDate: updated, CreatedAt: created, UpdatedAt: updated,
	}
	if g.Kind == group.Team {
		view.TeamDetails = &TeamDetails{
			AthleteSubscriptions: d.AthleteSubscriptions, ManagerSubscriptions: d.ManagerSubscriptions,
			Gender: OrNull(d.Gender), SportID: OrNull(d.SportID),
		}
	}
	return view
}
