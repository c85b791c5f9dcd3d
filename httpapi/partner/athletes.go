package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

// athleteRoutes manage what the mobile surface shows, and so use its field names.
func (a API) athleteRoutes() []rest.Route {
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "getAthlete", Method: http.MethodGet, Path: oneUser + "/athlete",
			Summary: "Get a user's role, position, training status and organisation",
			Auth:    read,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getAthlete),
			Returns: "The user as an athlete.",
			ETag:    true,
		},
		{
			ID: "patchAthlete", Method: http.MethodPatch, Path: oneUser + "/athlete",
			Summary: "Change them, by a merge patch",
			Auth:    write,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWith(rest.Body(readAthletePatch), a.patchAthlete),
			Returns: "The user as an athlete.",
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "getDeviceCA", Method: http.MethodGet, Path: client + "/device-ca",
			Summary:  "Get the certificate of the authority that signs for the client's devices",
			Tag:      "partner",
			Auth:     read,
			Records:  rest.RecordsNothing,
			Handler:  rest.HandleRaw(a.getDeviceCA),
			Returns:  "The certificate, in PEM.",
			Produces: "application/x-pem-file",
		},
	}
}

func (a API) getAthlete(r *rest.Request) (*rest.Response[athleteReply], error) {
	p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	return showAthlete(p.Athlete).WithETag(p.Revision), err
}

func (a API) patchAthlete(r *rest.Request, patch user.AthletePatch) (*rest.Response[athleteReply], error) {
	result, err := a.Commands.Users.PatchAthlete(r.Context(), r.Command(), r.UserRef(r.Var("userId")), patch)
	return showAthlete(result.User.Athlete).WithChange(result), err
}

func readAthletePatch(f *input.Fields) user.AthletePatch {
	f.Describe(schema.Named("AthletePatch"), schema.MergePatch)
	return user.AthletePatch{
		Role:           input.Text(f, "role", user.ParseAthleteRole),
		Position:       input.Text(f, "position", user.ParsePosition, schema.MaxLength(255)),
		TrainingStatus: input.Text(f, "training_status", user.ParseTrainingStatus),
		OrganizationID: input.Text(f, "organization_id", domain.ParseUUID, schema.UUID),
	}
}

type athlete struct {
	Role           user.AthleteRole    `json:"role"`
	Position       *string             `json:"position"`
	TrainingStatus user.TrainingStatus `json:"training_status"`
	OrganizationID *string             `json:"organization_id" format:"uuid"`
}

type athleteReply struct {
	Athlete athlete `json:"athlete"`
}

func init() { schema.Define[athlete]("Athlete") }

func showAthlete(stored user.Athlete) *rest.Response[athleteReply] {
	a := stored.InEffect()
	return rest.Respond(athleteReply{athlete{
		Role:           a.Role,
		Position:       views.OrNull(a.Position),
		TrainingStatus: a.TrainingStatus,
		OrganizationID: views.OrNull(a.OrganizationID),
	}})
}

func (a API) getDeviceCA(r *rest.Request) (rest.Reply, error) {
	certificate, err := a.Commands.Devices.EnsureCA(r.Context(), r.Command())
	return rest.Reply{Body: []byte(certificate)}.With("Content-Type", "application/x-pem-file"), err
}
