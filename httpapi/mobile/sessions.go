package mobile

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var errNotYourSession = domain.Errorf(domain.CodeForbidden, "a user may sign out only themself")

type authorization struct {
	Expires datetime `json:"expires"`
	JWT     string   `json:"jwt" minLength:"1"`
}

type newSession struct {
	authorization
	SessionToken string `json:"session_token" minLength:"32"`
}

type loginReply struct {
	Authorization newSession `json:"authorization"`
	User          userView   `json:"user"`
}

func (a API) login(r *rest.Request, login input.Login) (*rest.Response[loginReply], error) {
	req := authn.PasswordCommand(r)
	s, err := a.Commands.SignIn.WithPassword(r.Context(), req, login.Name, login.Password, session.KindMobile)
	if err != nil {
		return nil, err
	}
	view, err := a.userView(r, s.UserID, s.User)
	started := newSession{authorization{datetime(s.Token.Expires), s.Token.Text}, s.Secret}
	reply := rest.Respond(loginReply{started, view}).WithPosition(s.Receipt)
	return reply.With("Set-Cookie", a.Auth.DeviceCookie(r, s.DeviceToken)), err
}

type authoriseReply struct {
	Authorization authorization `json:"authorization"`
}

func (a API) authorise(r *rest.Request, secret string) (*rest.Response[authoriseReply], error) {
	if err := a.Auth.BySessionToken(r, secret); err != nil {
		return nil, err
	}
	if id := userInPath(r); id != r.Me.ID {
		// Whoever holds a good session token may learn that an id is nobody's.
		_, err := a.Queries.Users.GetPerson(r.Context(), domain.System, r.Tenant, id)
		return nil, cmp.Or(err, session.ErrOver)
	}
	fresh, err := a.Commands.SignIn.RefreshSession(r.Context(), r.Command(), r.Me.Session)
	return rest.Respond(authoriseReply{authorization{Expires: datetime(fresh.Expires), JWT: fresh.Text}}), err
}

func (a API) logout(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	if userInPath(r) != r.Me.ID {
		return nil, errNotYourSession
	}
	receipt, err := a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
	return rest.Empty().With("Content-Type", "application/json").WithPosition(receipt), err
}
