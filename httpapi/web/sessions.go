package web

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

var readIDToken = input.Only("idToken", input.NotBlank, schema.Doc("An ID token, or an access token."))

func (a API) startSession(r *rest.Request, token string) (*rest.Response[rest.Success], error) {
	if _, err := a.Auth.ByToken(r, token, authOptions.Register); err != nil {
		return nil, err
	}
	// Otherwise any site could sign its visitors in as a user of its own.
	if err := a.Auth.CheckSite(r); err != nil {
		return nil, err
	}
	started, err := a.Commands.SignIn.StartCookieSession(r.Context(), r.Command(), r.Me.Session)
	reply, err := rest.Done(started.Receipt, err)
	lifetime := started.Session.ExpiresAt.Sub(started.Session.StartedAt)
	return reply.With("Set-Cookie", a.Auth.SessionCookie(r, started.Secret, lifetime)), err
}

// logout ends the session of the cookie and that of the bearer token, and is content if there is none.
func (a API) logout(r *rest.Request) (*rest.Response[rest.Success], error) {
	var receipt command.Receipt
	for _, authenticate := range []func(*rest.Request) error{a.Auth.ByCookie, a.Auth.User(authn.Options{})} {
		err := authenticate(r)
		if err == nil {
			receipt, err = a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
		}
		if err != nil && domain.CodeOf(err) != domain.CodeUnauthenticated {
			return nil, err
		}
	}
	reply, err := rest.Done(receipt, nil)
	if authn.HasCookie(r.Request) { // A request from another site comes without it, and must not clear it.
		reply = reply.With("Set-Cookie", a.Auth.SessionCookie(r, "", 0))
	}
	return reply, err
}

type sessionView struct {
	ID         string           `json:"id"`
	Current    bool             `json:"current"`
	Kind       session.Kind     `json:"kind" enum:"bearer,cookie,mobile,outside"`
	AuthType   session.AuthType `json:"authType" doc:"password, email_link, custom_token, or an ID token's provider or issuer."`
	DeviceType string           `json:"deviceType" enum:"web,ios,android,other"`
	UserAgent  string           `json:"userAgent,omitzero"`
	Address    string           `json:"address,omitzero"`
	CreatedAt  views.Time       `json:"createdAt"`
	ExpiresAt  views.Time       `json:"expiresAt"`
}

type sessionList struct {
	Sessions []sessionView `json:"sessions"`
}

func (a API) listSessions(r *rest.Request) (*rest.Response[sessionList], error) {
	live, err := a.Queries.Sessions.List(r.Context(), r.Caller, r.Tenant, r.Me.ID, false)
	shown := make([]sessionView, len(live))
	for i, s := range live {
		shown[i] = sessionView{
			ID: s.ID, Current: s.ID == r.Me.SessionID, Kind: s.Kind, AuthType: s.AuthType,
			DeviceType: s.Device.Type, UserAgent: s.Device.UserAgent, Address: s.Device.Address,
			CreatedAt: views.Time{Time: s.StartedAt}, ExpiresAt: views.Time{Time: s.ExpiresAt},
		}
	}
	return rest.Respond(sessionList{shown}), err
}

func (a API) endSession(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Var("sessionId")))
}

func init() { schema.Define[sessionView]("Session") }
