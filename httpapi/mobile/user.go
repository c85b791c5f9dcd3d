package mobile

import (
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

type userView struct {
	ID            string        `json:"id"`
	PersonalData  personalData  `json:"personal_data"`
	BiometricData biometricData `json:"biometric_data"`
	CreatedDate   datetime      `json:"created_date"`
	UpdatedDate   datetime      `json:"updated_date"`
	DeletedDate   *datetime     `json:"deleted_date"`

	OrganizationID *string             `json:"organization_id" format:"uuid"`
	Role           user.AthleteRole    `json:"role"`
	TrainingStatus user.TrainingStatus `json:"training_status"`
	Teams          []views.Team        `json:"teams"`
	TrainingGroups []trainingGroup     `json:"training_groups"`
}

type trainingGroup struct {
	ID string `json:"id" format:"uuid"`
}

type personalData struct {
	BirthDate   *user.Date  `json:"birth_date"`
	Email       *user.Email `json:"email"`
	FirstName   *string     `json:"first_name"`
	LastName    *string     `json:"last_name"`
	PhoneNumber *string     `json:"phone_number"`
	Position    *string     `json:"position"`
}

func newUser(id string, u user.User) userView {
	info, athlete := u.Profile.Info(), u.Athlete.InEffect()
	return userView{
		ID:            id,
		BiometricData: newBiometricData(info),
		CreatedDate:   datetime(u.CreatedAt),
		UpdatedDate:   datetime(u.UpdatedAt),
		PersonalData: personalData{
			BirthDate:   views.OrNull(info.BirthDate),
			Email:       views.OrNull(u.Email),
			PhoneNumber: views.OrNull(u.Profile.PhoneNumber),
			FirstName:   views.OrNull(info.FirstName),
			LastName:    views.OrNull(info.LastName),
			Position:    views.OrNull(athlete.Position),
		},
		OrganizationID: views.OrNull(athlete.OrganizationID), Role: athlete.Role, TrainingStatus: athlete.TrainingStatus,
		Teams: []views.Team{}, TrainingGroups: []trainingGroup{},
	}
}

// userView is newUser with the user's groups.
func (a API) userView(r *rest.Request, id string, u user.User) (userView, error) {
	view := newUser(id, u)
	groups, err := a.Queries.Groups.Of(r.Context(), r.Tenant, u)
	for _, g := range groups {
		if g.Kind == group.Team {
			view.Teams = append(view.Teams, views.Team(views.NewGroup(g.ID, g.Group)))
		} else {
			view.TrainingGroups = append(view.TrainingGroups, trainingGroup{ID: g.ID})
		}
	}
	return view, err
}

type userReply struct {
	User userView `json:"user"`
}

func (a API) getUser(r *rest.Request) (*rest.Response[userReply], error) {
	p, err := a.Queries.Users.ReachPerson(r.Context(), r.Caller, r.Tenant, userInPath(r))
	if err != nil {
		return nil, err
	}
	view, err := a.userView(r, p.ID, p.User)
	return rest.Respond(userReply{view}).WithETag(p.Revision), err
}

func init() { schema.Define[userView]("MobileUser") }
