// Package mobile serves /users/1_1, the API of phone apps.
package mobile

import (
	"net/http"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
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
	anyone := inJSON(a.Auth.RequirePartnerOrUser(authn.Options{BareToken: true}))
	signedIn := inJSON(a.Auth.RequireUser(authn.Options{BareToken: true}))
	byBody := inJSON(rest.Auth{})
	sessionToken := rest.Body(input.Only("session_token", input.NotBlank))
	return rest.WithTag("mobile", []rest.Route{
		{
			ID: "mobileLogIn", Method: http.MethodPost, Path: Prefix + "user/login",
			Summary:   "Sign in with a password",
			Auth:      inJSON(a.Auth.Public()),
			Records:   rest.RecordsFailedSignIn,
			Handler:   rest.HandleWith(rest.Body(input.ReadLogin), a.login),
			Returns:   "The user is signed in.",
			Errors:    []int{403},
			Responses: map[int]string{400: "The input breaks a rule, or the credential in it is wrong."},
			Headers:   authn.DeviceCookieHeader,
			Example:   mobileLogInExample,
			Envelope:  credentialEnvelope,
		},
		{
			ID: "mobileGetUser", Method: http.MethodGet, Path: oneUser,
			Summary: "Get a user",
			Auth:    anyone,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getUser),
			Returns: "The user.",
			Params:  userOrMe,
			ETag:    true,
		},
		{
			ID: "mobileAuthorise", Method: http.MethodPost, Path: oneUser + "/authorise",
			Summary:    "Get a new JWT for a session_token",
			Auth:       byBody,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(sessionToken, a.authorise),
			Returns:    "A new JWT.",
			Errors:     []int{403},
			Responses:  map[int]string{400: "The input breaks a rule, or the credential in it is wrong."},
			Params:     userOrMe,
			Envelope:   credentialEnvelope,
			NoPosition: true,
		},
		{
			ID: "mobileAuthorize", Method: http.MethodPost, Path: oneUser + "/authorize",
			Summary:    "The same as authorise",
			Auth:       byBody,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(sessionToken, a.authorise),
			Returns:    "A new JWT.",
			Errors:     []int{403},
			Responses:  map[int]string{400: "The input breaks a rule, or the credential in it is wrong."},
			Params:     userOrMe,
			Envelope:   credentialEnvelope,
			NoPosition: true,
		},
		{
			ID: "mobileLogOut", Method: http.MethodPost, Path: oneUser + "/logout",
			Summary:    "End the session of the JWT",
			Auth:       signedIn,
			Records:    rest.RecordsNothing,
			Handler:    rest.Handle(a.logout),
			Returns:    "Its JWTs and its session_token no longer work.",
			Params:     userOrMe,
			PerSession: true,
		},
		{
			ID: "mobileNotify", Method: http.MethodPost, Path: oneUser + "/notify",
			Summary:    "Send a push notification to a user's devices",
			Auth:       anyone,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readMessage), a.notify),
			Returns:    "What became of it, by the id of each device.",
			Params:     userOrMe,
			DataKey:    notified,
			NoPosition: true,
		},
		{
			ID: "mobileRegisterDevice", Method: http.MethodPost, Path: Prefix + "device/{deviceId}",
			Summary:       "Attach a device to this sign-in, and get a new key and certificate for it",
			Auth:          signedIn,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWith(rest.Body(readDevice), a.registerDevice),
			Status:        http.StatusCreated,
			Returns:       "The private key is stored nowhere, so Idempotency-Key is ignored.",
			Example:       mobileRegisterDeviceExample,
			Params:        []schema.Parameter{schema.PathVar("deviceId", "", schema.UUID)},
			NoIdempotency: true,
		},
	})
}

var userOrMe = []schema.Parameter{schema.PathVar("userId", "A user's id, or me.")}

// userInPath reads "me" as the calling user.
func userInPath(r *rest.Request) string {
	if id := r.Var("userId"); id != "me" || r.Me == nil {
		return id
	}
	return r.Me.ID
}
