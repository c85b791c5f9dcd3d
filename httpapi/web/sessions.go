package web

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) startSession(r *rest.Request) (rest.Reply, error) {
	token, err := input.Only(r.Content, "idToken", input.NotBlank)
	if err != nil {
		return rest.Reply{}, err
	}
	if _, err := a.Auth.ByToken(r, token, way.Newcomer); err != nil {
		return rest.Reply{}, err
	}
	// Otherwise any site could sign its visitors in as a user of its own.
	if err := a.Auth.CheckSite(r); err != nil {
		return rest.Reply{}, err
	}
	started, err := a.Commands.SignIn.StartCookieSession(r.Context(), r.Command(), r.Me.Session)
	reply, err := done(started.Receipt, err)
	return a.Auth.WithCookie(reply, r, started.Secret, started.Session.ExpiresAt.Sub(started.Session.StartedAt)), err
}

// logout ends the session of the cookie and that of the bearer token, and is content if there is none.
func (a API) logout(r *rest.Request) (rest.Reply, error) {
	var receipt command.Receipt
	for _, admit := range []func(*rest.Request) error{a.Auth.ByCookie, a.Auth.User(authn.Way{})} {
		err := admit(r)
		if err == nil {
			receipt, err = a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
		}
		if err != nil && domain.CodeOf(err) != domain.CodeUnauthenticated {
			return rest.Reply{}, err
		}
	}
	reply, err := done(receipt, nil)
	if authn.HasCookie(r.Request) { // A request from another site comes without it, and must not clear it.
		reply = a.Auth.WithCookie(reply, r, "", 0)
	}
	return reply, err
}

type sessionView struct {
	ID         string           `json:"id"`
	Current    bool             `json:"current"`
	Kind       session.Kind     `json:"kind"`
	AuthType   session.AuthType `json:"authType"`
	DeviceType string           `json:"deviceType"`
	UserAgent  string           `json:"userAgent,omitzero"`
	Address    string           `json:"address,omitzero"`
	CreatedAt  views.Time       `json:"createdAt"`
	ExpiresAt  views.Time       `json:"expiresAt"`
}

func (a API) listSessions(r *rest.Request) (rest.Reply, error) {
	live, err := a.Queries.Sessions.List(r.Context(), r.Caller, r.Tenant, r.Me.ID, false)
	shown := make([]sessionView, len(live))
	for i, s := range live {
		shown[i] = sessionView{
			ID: s.ID, Current: s.ID == r.Me.SessionID, Kind: s.Kind, AuthType: s.AuthType,
			DeviceType: s.Device.Type, UserAgent: s.Device.UserAgent, Address: s.Device.Address,
			CreatedAt: views.Time{Time: s.StartedAt}, ExpiresAt: views.Time{Time: s.ExpiresAt},
		}
	}
	return rest.JSON(http.StatusOK, struct {
		Sessions []sessionView `json:"sessions"`
	}{shown}), err
}

func (a API) endSession(r *rest.Request) (rest.Reply, error) {
	return done(a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Var("sessionId")))
}
