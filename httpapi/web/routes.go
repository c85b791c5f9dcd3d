// Package web serves the routes of browser apps: cookie sessions, the profile, preferences and verification codes.
package web

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi"
)

// API is the web surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

// authOptions registers the holder of an ID token on their first request, as clients of this surface expect.
var authOptions = authn.Options{Cookie: true, Register: &user.Patch{}}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	return rest.WithTag("web", slices.Concat(a.profileRoutes(), a.signInRoutes()))
}

func (a API) profileRoutes() []rest.Route {
	signedIn := a.Auth.RequireUser(authOptions)
	return []rest.Route{
		{
			ID: "getStatus", Method: http.MethodGet, Path: "/api/me/status",
			Summary: "Get what an app routes by",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.status),
			Returns: "The status.",
			Example: getStatusExample,
		},
		{
			ID: "getProfile", Method: http.MethodGet, Path: "/api/profile",
			Summary: "Get the profile",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.getProfile),
			Returns: "The profile.",
			ETag:    true,
		},
		{
			ID: "completeProfile", Method: http.MethodPost, Path: "/api/profile/complete",
			Summary: "Fill in the profile",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readProfile), a.completeProfile),
			Returns: "The profile after the change.",
			Errors:  []int{404},
			Example: completeProfileExample,
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "uploadDocuments", Method: http.MethodPost, Path: "/api/profile/upload-doc",
			Summary:       "Upload documents",
			Auth:          signedIn,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWith(filesInput, a.upload),
			Returns:       "The profile after the change.",
			Errors:        []int{404},
			Responses:     map[int]string{413: "The files are over 10 MiB together."},
			ETag:          true,
			IfMatch:       true,
			TransfersFile: true,
		},
		{
			ID: "getDocument", Method: http.MethodGet, Path: "/api/profile/docs/{documentId}",
			Summary:       "Download a document",
			Auth:          signedIn,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleRaw(a.download),
			Returns:       "The file, as an attachment.",
			Produces:      "*/*",
			TransfersFile: true,
		},
		{
			ID: "removeDocument", Method: http.MethodDelete, Path: "/api/profile/docs/{documentId}",
			Summary: "Destroy a document",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.removeDocument),
			Returns: "The profile after the change.",
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "getPreferences", Method: http.MethodGet, Path: "/api/user/preferences",
			Summary: "Get the preferences",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.getPreferences),
			Returns: "The preferences, with their defaults.",
			ETag:    true,
		},
		{
			ID: "updatePreferences", Method: http.MethodPost, Path: "/api/user/preferences",
			Summary: "Change the preferences",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.Preferences), a.updatePreferences),
			Returns: "Every session shows them from now on.",
			Errors:  []int{404},
			Example: updatePreferencesExample,
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "setOnboarding", Method: http.MethodPost, Path: "/api/user/onboarding",
			Summary: "Mark onboarding as done or not",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readOnboarding), a.setOnboarding),
			Returns: "The change is stored, and every read shows it.",
			Errors:  []int{404},
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "streamUser", Method: http.MethodGet, Path: "/api/user/stream",
			Summary: "Follow preferences and onboarding",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleRaw(a.stream),
			Returns: "The events preferences and onboarding, at once and on each change; and revoked, which ends " +
				"the stream.",
			Produces: "text/event-stream",
		},
		{
			ID: "downloadOwnData", Method: http.MethodGet, Path: "/api/user/data",
			Summary: "Download all that is held about the user",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleRaw(a.downloadData),
			Returns: "JSON files and the uploaded documents, with no hash, token or secret. A failure halfway cuts " +
				"the connection.",
			Produces: "application/zip",
			Errors:   []int{404},
			Headers:  rest.AttachmentHeaders,
		},
	}
}

func (a API) signInRoutes() []rest.Route {
	signedIn, anyone := a.Auth.RequireUser(authOptions), a.Auth.RequirePartnerOrUser(authOptions)
	return []rest.Route{
		{
			ID: "startCookieSession", Method: http.MethodPost, Path: "/api/auth/session",
			Summary: "Trade a token for a session cookie",
			Records: rest.RecordsFailedSignIn,
			Handler: rest.HandleWith(rest.Body(readIDToken), a.startSession),
			Returns: "The cookie is set.",
			Params:  authn.ClientIDParam,
			Errors:  []int{401, 403, 409},
			Headers: []schema.Parameter{
				schema.Header("Set-Cookie", "The session cookie.", schema.Pattern("^session=")).AsRequired(),
			},
			Example: startCookieSessionExample,
		},
		{
			ID: "endCookieSession", Method: http.MethodPost, Path: "/api/auth/logout",
			Summary:    "End the sessions of the cookie and the token",
			Records:    rest.RecordsNothing,
			Handler:    rest.Handle(a.logout),
			Returns:    "The cookie is cleared. Having no session is no error.",
			Errors:     []int{403, 409},
			NoPosition: true,
			Auth:       authn.MayBeSignedIn(rest.Auth{}),
		},
		{
			ID: "listSessions", Method: http.MethodGet, Path: "/api/user/sessions",
			Summary: "List the live sessions",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listSessions),
			Returns: "The newest 200, newest first.",
			Errors:  []int{404},
		},
		{
			ID: "endSession", Method: http.MethodDelete, Path: "/api/user/sessions/{sessionId}",
			Summary: "End a session",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.endSession),
			Returns: "Every instance refuses it.",
		},
		{
			ID: "signUp", Method: http.MethodPost, Path: "/api/signup",
			Summary: "Sign up with a password, and get a verification mail",
			Auth:    a.Auth.PublicSignUp(),
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readSignUp), a.signUp),
			Returns: "The user exists, unverified.",
			Errors:  []int{403, 409},
			Example: signUpExample,
		},
		{
			ID: "resendVerification", Method: http.MethodPost, Path: "/api/resend-verification",
			Summary:     "Mail a verification link",
			Description: "A signed-in user may send no email.",
			Auth:        authn.MayBeSignedIn(a.Auth.Public()),
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(a.emailOrOwn(), a.resendVerification),
			Returns:     "The same whether or not the email awaits verification.",
			NoPosition:  true,
		},
		{
			ID: "checkEmailVerification", Method: http.MethodPost, Path: "/api/check-email-verification",
			Summary:    "Ask whether an email is verified",
			Auth:       a.Auth.OptionalCaller(),
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(input.OnlyEmail), a.checkVerification),
			Returns:    "False for an unknown email. Where sign-up is off, true only for a partner or that user.",
			NoPosition: true,
		},
		{
			ID: "verifyEmail", Method: http.MethodPost, Path: "/api/verify-email",
			Summary: "Use a verification link",
			Description: "The token alone verifies the email, and the user keeps their password. A password that is " +
				"not their present one is a reset.",
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readVerification), a.verifyEmail),
			Returns: "The email is verified.",
			Errors:  []int{403, 409},
		},
		{
			ID: "createCode", Method: http.MethodPost, Path: "/api/verification/create",
			Summary:    "Issue a numeric code",
			Auth:       anyone,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readCodeRequest), a.createCode),
			Returns:    "A partner gets the code here, and a user by mail.",
			NoPosition: true,
		},
		{
			ID: "verifyCode", Method: http.MethodPost, Path: "/api/verification/verify",
			Summary: "Use a numeric code",
			Auth:    anyone,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readCodeAttempt), a.verifyCode),
			Returns: "The code was right, and is used up.",
			Responses: map[int]string{
				401: "The error is invalid for a wrong code. Otherwise the credential is bad.",
				410: "The error is expired.",
				423: "The error is locked, after five wrong tries.",
			},
			NoPosition: true,
		},
	}
}
