package partner

import (
	"errors"
	"net/http"
	"unicode/utf8"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/password"
	"github.com/rollbook/rollbook/internal/views"
)

const shortestPassword = 6

func (a API) createUser(r *rest.Request) (rest.Reply, error) {
	n, err := input.Read(r.Content, readNewUser)
	if err != nil {
		return rest.Reply{}, err
	}
	created, err := a.Commands.CreateUser(r.Context(), r.Command(), n)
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

func readNewUser(f *input.Fields) commands.NewUser {
	f.Require("email", "firstName", "lastName")
	if !f.Has("passwordHash") {
		f.Require("password")
	} else if f.Has("password") {
		f.Refuse("passwordHash", "cannot be given together with password")
	}
	return commands.NewUser{
		Email:        input.Text(f, "email", user.ParseEmail).Value(),
		Password:     input.Text(f, "password", input.Password(shortestPassword)).Value(),
		PasswordHash: input.Text(f, "passwordHash", password.ParseHash).Value(),
		PersonalInfo: readPersonalInfo(f, parseNewFirstName).Apply(user.PersonalInfo{}),
		Attributes:   input.Freeform(f, "attributes").Value(),
	}
}

func parseNewFirstName(s string) (string, error) {
	name, err := user.ParseName(s)
	if err == nil && utf8.RuneCountInString(name) < 2 {
		return "", errors.New("must be at least 2 characters")
	}
	return name, err
}

// createEnvelope lists the problems of invalid input under "errors", as clients of this one route expect.
func createEnvelope(status int, e *domain.Error) rest.Reply {
	return rest.JSON(status, struct {
		Error  string          `json:"error"`
		Errors domain.Problems `json:"errors,omitempty"`
	}{e.Message, e.Fields})
}
