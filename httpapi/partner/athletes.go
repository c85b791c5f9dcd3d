package partner

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

// athleteRoutes manage what the mobile surface shows, and so use its field names.
func (a API) athleteRoutes() []rest.Route {
	const (
		client  = "/api/client/{clientId}"
		athlete = client + "/users/{userId}/athlete"
	)
	read, write := a.admit(domain.ReadUsers), a.admit(domain.WriteUsers)
	return slices.Concat([]rest.Route{
		{Method: http.MethodGet, Path: athlete, Admit: read, Handle: a.getAthlete},
		{Method: http.MethodPatch, Path: athlete, Admit: write, Handle: a.patchAthlete, Owner: userInPath},
		{Method: http.MethodGet, Path: client + "/device-ca", Admit: read, Handle: a.getDeviceCA},
	}, a.groupRoutes(group.Team, client+"/teams", "teamId"), a.groupRoutes(group.TrainingGroup, client+"/training-groups", "trainingGroupId"))
}

func (a API) getAthlete(r *rest.Request) (rest.Reply, error) {
	p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	return athleteReply(p.Athlete).Tagged(p.Revision), err
}

func (a API) patchAthlete(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, func(f *input.Fields) user.AthletePatch {
		return user.AthletePatch{
			Role:           input.Text(f, "role", user.ParseAthleteRole),
			Position:       input.Text(f, "position", user.ParsePosition),
			TrainingStatus: input.Text(f, "training_status", user.ParseTrainingStatus),
			OrganizationID: input.Text(f, "organization_id", domain.ParseUUID),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.Users.PatchAthlete(r.Context(), r.Command(), r.UserRef(r.Var("userId")), patch)
	return athleteReply(result.User.Athlete).Changed(result), err
}

func athleteReply(stored user.Athlete) rest.Reply {
	type athlete struct {
		Role           user.AthleteRole    `json:"role"`
		Position       *string             `json:"position"`
		TrainingStatus user.TrainingStatus `json:"training_status"`
		OrganizationID *string             `json:"organization_id"`
	}
	a := stored.InEffect()
	return rest.JSON(http.StatusOK, struct {
		Athlete athlete `json:"athlete"`
	}{athlete{a.Role, views.OrNull(a.Position), a.TrainingStatus, views.OrNull(a.OrganizationID)}})
}

func (a API) getDeviceCA(r *rest.Request) (rest.Reply, error) {
	certificate, err := a.Commands.Devices.EnsureCA(r.Context(), r.Command())
	return rest.Reply{Status: http.StatusOK, Body: []byte(certificate)}.With("Content-Type", "application/x-pem-file"), err
}
