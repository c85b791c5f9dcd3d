package auth

import (
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) login(r *rest.Request, login input.Login) (*rest.Response[signedInReply], error) {
	req := authn.PasswordCommand(r)
	s, err := a.Commands.SignIn.WithPassword(r.Context(), req, login.Name, login.Password, session.KindBearer)
	reply, err := signedIn(s, err)
	return reply.With("Set-Cookie", a.Auth.DeviceCookie(r, s.DeviceToken)), err
}

func (a API) redeemCustomToken(r *rest.Request, text string) (*rest.Response[signedInReply], error) {
	return signedIn(a.Commands.SignIn.RedeemCustomToken(r.Context(), r.Command(), text))
}

func (a API) me(r *rest.Request) (*rest.Response[credentials], error) {
	return rest.Respond(newCredentials(r.Me.ID, r.Me.User, r.Me.LastLogin)), nil
}

func (a API) refresh(r *rest.Request) (*rest.Response[token], error) {
	fresh, err := a.Commands.SignIn.RefreshSession(r.Context(), r.Command(), r.Me.Session)
	return rest.Respond(newToken(fresh)), err
}

func (a API) logout(r *rest.Request) (*rest.Response[message], error) {
	receipt, err := a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
	return say("You are signed out.").WithPosition(receipt), err
}
