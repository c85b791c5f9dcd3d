package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) createUser(r *rest.Request) (rest.Reply, error) {
	n, err := input.Read(r.Content, input.NewUser)
	if err != nil {
		return rest.Reply{}, err
	}
	created, err := a.Commands.Users.Create(r.Context(), r.Command(), n)
	if err != nil {
		return rest.Reply{}, err
	}
	reply := rest.JSON(http.StatusOK, struct {
		success
		CustomToken string     `json:"customToken"`
		UID         string     `json:"uid"`
		User        views.User `json:"user"`
	}{success{true}, created.CustomToken, created.ID, views.NewUser(created.ID, created.User)})
	return reply.Wrote(created.Receipt).Tagged(created.User.Revision), nil
}

// createEnvelope lists the problems of invalid input under "errors", as clients of this one route expect.
func createEnvelope(status int, e *domain.Error) rest.Reply {
	return rest.JSON(status, struct {
		Error  string          `json:"error"`
		Errors domain.Problems `json:"errors,omitempty"`
	}{e.Message, e.Fields})
}
