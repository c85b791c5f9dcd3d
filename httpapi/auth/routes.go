// Package auth serves /api/v1/auth: signing up by mail or by ID token, signing in, and passwords.
package auth

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Prefix starts every path of the surface.
const Prefix = "/api/v1/auth/"

// API is the auth surface.
type API struct {
	Commands *commands.Services
	Auth     *authn.Authenticator
}

// Routes lists the surface's routes. Those with no Auth, or with upgrading, learn their tenant from a token in the body.
func (a API) Routes() []rest.Route {
	public, signedIn := a.Auth.Public(), a.Auth.RequireUser(authn.Options{})
	upgrading := rest.Auth{Check: a.Auth.NoteAnonymous}
	return rest.WithTag("auth", slices.Concat([]rest.Route{
		{
			ID: "getCredentials", Method: http.MethodGet, Path: Prefix + "me",
			Summary: "Get the signed-in user",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.me),
			Returns: "The user.",
		},
		{
			ID: "logIn", Method: http.MethodPost, Path: Prefix + "login",
			Summary: "Sign in with a password",
			Auth:    public,
			Records: rest.RecordsFailedSignIn,
			Handler: rest.HandleWith(rest.Body(input.ReadLogin), a.login),
			Returns: "The user is signed in.",
			Errors:  []int{401, 403},
			Headers: authn.DeviceCookieHeader,
			Example: logInExample,
		},
		{
			ID: "refreshToken", Method: http.MethodPost, Path: Prefix + "token/refresh",
			Summary:    "Get a new access token",
			Auth:       signedIn,
			Records:    rest.RecordsNothing,
			Handler:    rest.Handle(a.refresh),
			Returns:    "The earlier token works until it expires.",
			Example:    refreshTokenExample,
			NoPosition: true,
			PerSession: true,
		},
		{
			ID: "logOut", Method: http.MethodPost, Path: Prefix + "logout",
			Summary:    "End the session of the token",
			Auth:       signedIn,
			Records:    rest.RecordsNothing,
			Handler:    rest.Handle(a.logout),
			Returns:    "Every instance refuses the session's tokens.",
			PerSession: true,
		},
		{
			ID: "redeemCustomToken", Method: http.MethodPost, Path: Prefix + "custom-token",
			Summary: "Sign in with a new user's customToken, once",
			Records: rest.RecordsFailedSignIn,
			Handler: rest.HandleWith(rest.Body(input.Only("token", input.NotBlank)), a.redeemCustomToken),
			Returns: "The user is signed in.",
			Errors:  []int{401, 403},
		},
		{
			ID: "requestSignUp", Method: http.MethodPost, Path: Prefix + "request-verification",
			Summary:    "Mail a sign-up link",
			Auth:       a.Auth.PublicSignUp(),
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(input.OnlyEmail), a.requestVerification),
			Returns:    "The mail is queued.",
			Errors:     []int{403, 409},
			Example:    requestSignUpExample,
			NoPosition: true,
		},
		{
			ID: "checkSignUpLink", Method: http.MethodPost, Path: Prefix + "verify-token",
			Summary:    "Check a sign-up or verification link, without using it",
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readAnyToken), a.verifyToken),
			Returns:    "The verdict.",
			Errors:     []int{403},
			NoPosition: true,
		},
		{
			ID: "completeSignUp", Method: http.MethodPost, Path: Prefix + "complete-signup",
			Summary:   "Use a sign-up link, set a password and sign in",
			Auth:      upgrading,
			Records:   rest.RecordsNothing,
			Handler:   rest.HandleWith(rest.Body(readSignUpPassword), a.completeSignUp),
			Returns:   "The link verified a user who existed.",
			Errors:    []int{401, 403, 409},
			Responses: map[int]string{201: "The new user is signed in."},
			Example:   completeSignUpExample,
		},
		{
			ID: "signUpByIDToken", Method: http.MethodPost, Path: Prefix + "signup",
			Summary:   "Sign up or in with an ID token",
			Auth:      upgrading,
			Records:   rest.RecordsFailedSignIn,
			Handler:   rest.HandleWith(rest.Body(readTokenSignUp), a.signUp),
			Returns:   "The user existed, and took only membership_role and a first username.",
			Params:    authn.ClientIDParam,
			Errors:    []int{401, 403, 409},
			Responses: map[int]string{201: "The new user is signed in."},
		},
		{
			ID: "requestPasswordReset", Method: http.MethodPost, Path: Prefix + "password-reset",
			Summary:    "Mail a reset link",
			Auth:       public,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readResetRequest), a.requestReset),
			Returns:    "The same whether or not the email is registered.",
			NoPosition: true,
			Errors:     []int{403},
		},
		{
			ID: "resetPassword", Method: http.MethodPost, Path: Prefix + "password-reset/confirm",
			Summary: "Use a reset link",
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readResetPassword), a.confirmReset),
			Returns: "The password is set, and all sessions have ended.",
			Errors:  []int{403},
		},
		{
			ID: "changePassword", Method: http.MethodPost, Path: Prefix + "password",
			Summary: "Change the password",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readPasswordChange), a.changePassword),
			Returns: "The password is changed, and the other sessions have ended.",
		},
	}, a.factorRoutes(), a.passkeyRoutes(), a.codeRoutes(), a.selfServiceRoutes()))
}

type errorReply struct {
	Error   string       `json:"error" minLength:"1"`
	Details errorDetails `json:"details"`
}

type errorDetails struct {
	Code  string `json:"code" doc:"The status in words, such as bad_request; or mfa_required."`
	Field string `json:"field,omitzero" doc:"The first bad field."`
	rest.Challenge
}

func init() { schema.Define[errorReply]("AuthError") }

// Envelope gives {error, details:{code, field?}}. Of several bad fields, it names the first; error names them all.
func Envelope(status int, e *domain.Error) rest.Reply {
	details := errorDetails{
		Code:      strings.ToLower(strings.ReplaceAll(http.StatusText(status), " ", "_")),
		Field:     cmp.Or(slices.Sorted(maps.Keys(e.Fields))...),
		Challenge: rest.NewChallenge(e),
	}
	if e.Challenge != nil {
		details.Code = rest.CodeMFARequired
	}
	return rest.JSON(status, errorReply{e.Message, details})
}
