package accounts

import (
	"cmp"
	"errors"
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readmodel/views"
)

type sessionView struct {
	ID          string           `json:"id"`
	AuthType    session.AuthType `json:"authType"`
	DeviceType  string           `json:"deviceType"`
	DeviceToken string           `json:"deviceToken,omitzero" doc:"The push token of the device that this sign-in registered."`
	Location    string           `json:"location,omitzero" doc:"The network address."`
	Status      string           `json:"status" enum:"active,inactive"`
	ActivatedAt views.Time       `json:"activatedAt"`
	InactiveAt  views.Time       `json:"inactiveAt,omitzero"`
	Current     bool             `json:"current"`
}

// listSessions gives none for a shared account, as nobody signs in as one.
func (a API) listSessions(r *rest.Request) (*rest.Response[[]sessionView], error) {
	all, err := a.Queries.Sessions.List(r.Context(), r.Caller, r.Tenant, actedFor(r), true)
	if errors.Is(err, user.ErrNotFound) {
		return rest.Respond([]sessionView{}), nil
	}
	if err != nil {
		return nil, err
	}
	devices, err := a.Queries.Sessions.DevicesBySession(r.Context(), r.Caller, r.Tenant, actedFor(r))
	return rest.Respond(views.Each(all, func(s sessions.Session) sessionView {
		shown := sessionView{
			ID: s.ID, AuthType: s.AuthType, DeviceType: s.Device.Type, Location: s.Device.Address,
			Status: "active", ActivatedAt: views.Time{Time: s.StartedAt}, Current: s.ID == r.Caller.Session,
		}
		if d, registered := devices[s.ID]; registered {
			shown.DeviceType, shown.DeviceToken = string(d.Type), d.PushToken
		}
		if end := *cmp.Or(s.EndedAt, &s.ExpiresAt); s.EndedAt != nil || end.Before(time.Now()) {
			shown.Status, shown.InactiveAt = "inactive", views.Time{Time: end}
		}
		return shown
	})), err
}

func (a API) endSession(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return noContent(a.Commands.SignIn.EndSession(r.Context(), r.Command(), actedFor(r), r.Var("sessionId")))
}

func init() { schema.Define[sessionView]("AccountSession") }
