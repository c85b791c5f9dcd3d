// Package web serves the routes of browser apps: cookie sessions, the profile, preferences and verification codes.
package web

import (
	"net/http"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi"
)

// API is the web surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

// way registers the holder of an ID token on their first request, as clients of this surface expect.
var way = authn.Way{Cookie: true, Newcomer: &user.Patch{}}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const oneDocument = "/api/profile/docs/{documentId}"
	stranger, signedIn, anyone := a.Auth.Stranger, a.Auth.User(way), a.Auth.PartnerOrUser(way)
	return []rest.Route{
		{Method: http.MethodGet, Path: "/api/me/status", Admit: signedIn, Handle: a.status},
		{Method: http.MethodGet, Path: "/api/profile", Admit: signedIn, Handle: a.getProfile},
		{Method: http.MethodPost, Path: "/api/profile/complete", Admit: signedIn, Handle: a.completeProfile},
		{Method: http.MethodPost, Path: "/api/profile/upload-doc", Admit: signedIn, Handle: a.upload, Bulky: true},
		{Method: http.MethodGet, Path: oneDocument, Admit: signedIn, Handle: a.download, Bulky: true},
		{Method: http.MethodDelete, Path: oneDocument, Admit: signedIn, Handle: a.removeDocument},

		{Method: http.MethodGet, Path: "/api/user/preferences", Admit: signedIn, Handle: a.getPreferences},
		{Method: http.MethodPost, Path: "/api/user/preferences", Admit: signedIn, Handle: a.updatePreferences},
		{Method: http.MethodPost, Path: "/api/user/onboarding", Admit: signedIn, Handle: a.setOnboarding},
		{Method: http.MethodGet, Path: "/api/user/stream", Admit: signedIn, Handle: a.stream},
		{Method: http.MethodGet, Path: "/api/user/data", Admit: signedIn, Handle: a.downloadData},

		{Method: http.MethodPost, Path: "/api/auth/session", Handle: a.startSession},
		{Method: http.MethodPost, Path: "/api/auth/logout", Handle: a.logout},
		{Method: http.MethodGet, Path: "/api/user/sessions", Admit: signedIn, Handle: a.listSessions},
		{Method: http.MethodDelete, Path: "/api/user/sessions/{sessionId}", Admit: signedIn, Handle: a.endSession},

		{Method: http.MethodPost, Path: "/api/signup", Admit: a.Auth.Newcomer, Handle: a.signUp, Hashes: true},
		{Method: http.MethodPost, Path: "/api/resend-verification", Admit: stranger, Handle: a.resendVerification},
		{Method: http.MethodPost, Path: "/api/check-email-verification", Admit: a.Auth.Optional, Handle: a.checkVerification},
		{Method: http.MethodPost, Path: "/api/verify-email", Handle: a.verifyEmail, Hashes: true},

		{Method: http.MethodPost, Path: "/api/verification/create", Admit: anyone, Handle: a.createCode},
		{Method: http.MethodPost, Path: "/api/verification/verify", Admit: anyone, Handle: a.verifyCode},
	}
}

type success struct {
	Success bool `json:"success"`
}

func done(receipt command.Receipt, err error) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, success{true}).Wrote(receipt), err
}
