package mobile

import (
	"cmp"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var errNotYourSession = domain.Errorf(domain.CodeForbidden, "a user may sign out only themself")

type authorization struct {
	Expires      datetime `json:"expires"`
	JWT          string   `json:"jwt"`
	SessionToken string   `json:"session_token,omitzero"`
}

func (a API) login(r *rest.Request) (rest.Reply, error) {
	login, err := input.ReadLogin(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	s, err := a.Commands.SignIn.WithPassword(r.Context(), r.Command(), login.Email, login.Password, session.KindMobile)
	if err != nil {
		return rest.Reply{}, err
	}
	view, err := a.userView(r, s.UserID, s.User)
	return rest.JSON(http.StatusOK, struct {
		Authorization authorization `json:"authorization"`
		User          userView      `json:"user"`
	}{authorization{datetime(s.Token.Expires), s.Token.Text, s.Secret}, view}).Wrote(s.Receipt), err
}

func (a API) authorise(r *rest.Request) (rest.Reply, error) {
	secret, err := input.Only(r.Content, "session_token", input.NotBlank)
	if err != nil {
		return rest.Reply{}, err
	}
	if err := a.Auth.BySessionToken(r, secret); err != nil {
		return rest.Reply{}, err
	}
	if id := userInPath(r); id != r.Me.ID {
		// Whoever holds a good session token may learn that an id is nobody's.
		_, err := a.Queries.Users.GetPerson(r.Context(), domain.System, r.Tenant, id)
		return rest.Reply{}, cmp.Or(err, session.ErrOver)
	}
	fresh, err := a.Commands.SignIn.RefreshSession(r.Context(), r.Command(), r.Me.Session)
	return rest.JSON(http.StatusOK, struct {
		Authorization authorization `json:"authorization"`
	}{authorization{Expires: datetime(fresh.Expires), JWT: fresh.Text}}), err
}

func (a API) logout(r *rest.Request) (rest.Reply, error) {
	if userInPath(r) != r.Me.ID {
		return rest.Reply{}, errNotYourSession
	}
	receipt, err := a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
	return rest.Reply{Status: http.StatusOK}.With("Content-Type", "application/json").Wrote(receipt), err
}
