package partner

import (
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

type createdUser struct {
	rest.Success
	CustomToken string     `json:"customToken" minLength:"1" doc:"For /api/v1/auth/custom-token; with a service account, for Firebase."`
	UID         string     `json:"uid" minLength:"1"`
	User        views.User `json:"user"`
}

func (a API) createUser(r *rest.Request, n users.NewUser) (*rest.Response[createdUser], error) {
	created, err := a.Commands.Users.Create(r.Context(), r.Command(), n)
	if err != nil {
		return nil, err
	}
	reply := rest.Respond(createdUser{
		rest.Succeeded,
		created.CustomToken,
		created.ID,
		views.NewUser(created.ID, created.User),
	})
	return reply.WithPosition(created.Receipt).WithETag(created.User.Revision), nil
}

// createEnvelope lists the problems of invalid input under "errors", as clients of this one route expect.
func createEnvelope(status int, e *domain.Error) rest.Reply {
	if len(e.Fields) == 0 {
		return rest.PlainEnvelope(status, e)
	}
	return rest.JSON(status, struct {
		Error  string          `json:"error" minLength:"1"`
		Errors domain.Problems `json:"errors"`
	}{e.Message, e.Fields})
}
