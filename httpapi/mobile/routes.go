// Package mobile serves /users/1_1, the API of phone apps.
package mobile

import (
	"net/http"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix starts every path of the surface.
const Prefix = "/users/1_1/"

// API is the mobile surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const oneUser = Prefix + "user/{userId}"
	anyone := inJSON(a.Auth.PartnerOrUser(authn.Way{BareToken: true}))
	signedIn := inJSON(a.Auth.User(authn.Way{BareToken: true}))
	byBody := inJSON(func(*rest.Request) error { return nil })
	return []rest.Route{
		{
			Method: http.MethodPost, Path: Prefix + "user/login", Admit: inJSON(a.Auth.Stranger), Handle: a.login,
			Hashes: true, Envelope: credentialEnvelope,
		},
		{Method: http.MethodGet, Path: oneUser, Admit: anyone, Handle: a.getUser},
		{Method: http.MethodPost, Path: oneUser + "/authorise", Admit: byBody, Handle: a.authorise, Envelope: credentialEnvelope},
		{Method: http.MethodPost, Path: oneUser + "/authorize", Admit: byBody, Handle: a.authorise, Envelope: credentialEnvelope},
		{Method: http.MethodPost, Path: oneUser + "/logout", Admit: signedIn, Handle: a.logout, PerSession: true},
		{Method: http.MethodPost, Path: oneUser + "/notify", Admit: anyone, Handle: a.notify, Owner: notified},
		{Method: http.MethodPost, Path: Prefix + "device/{deviceId}", Admit: signedIn, Handle: a.registerDevice, Unkeyed: true},
	}
}

// userInPath reads "me" as the calling user.
func userInPath(r *rest.Request) string {
	if id := r.Var("userId"); id != "me" || r.Me == nil {
		return id
	}
	return r.Me.ID
}
