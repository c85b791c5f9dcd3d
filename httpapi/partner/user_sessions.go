package partner

import (
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readmodel/views"
)

type userSessions struct {
	Sessions []userSession `json:"sessions"`
}

type userSession struct {
	ID         string           `json:"id"`
	AuthType   session.AuthType `json:"authType"`
	DeviceType string           `json:"deviceType,omitzero"`
	Address    string           `json:"address,omitzero" doc:"The network address that the user signed in from."`
	StartedAt  views.Time       `json:"startedAt"`
	ExpiresAt  views.Time       `json:"expiresAt"`
}

func init() { schema.Define[userSession]("UserSession") }

func (a API) listUserSessions(r *rest.Request) (*rest.Response[userSessions], error) {
	live, err := a.Queries.Sessions.List(r.Context(), r.Caller, r.Tenant, r.Var("userId"), false)
	return rest.Respond(userSessions{views.Each(live, func(s sessions.Session) userSession {
		return userSession{
			ID: s.ID, AuthType: s.AuthType, DeviceType: s.Device.Type, Address: s.Device.Address,
			StartedAt: views.Time{Time: s.StartedAt}, ExpiresAt: views.Time{Time: s.ExpiresAt},
		}
	})}), err
}

func (a API) endUserSessions(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Users.EndSessions(r.Context(), r.Command(), r.Var("userId")))
}

func (a API) resetUserFactors(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.SignIn.ResetFactors(r.Context(), r.Command(), r.Var("userId")))
}

func (a API) removeUserPassword(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Users.RemovePassword(r.Context(), r.Command(), r.Var("userId")))
}
