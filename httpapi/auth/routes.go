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
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Prefix starts every path of the surface.
const Prefix = "/api/v1/auth/"

// API is the auth surface.
type API struct {
	Commands *commands.Services
	Auth     *authn.Authenticator
}

// Routes lists the surface's routes. Those that admit neither a stranger nor a user learn their tenant from a token in the body.
func (a API) Routes() []rest.Route {
	stranger, signedIn := a.Auth.Stranger, a.Auth.User(authn.Way{})
	return []rest.Route{
		{Method: http.MethodGet, Path: Prefix + "me", Admit: signedIn, Handle: a.me},
		{Method: http.MethodPost, Path: Prefix + "login", Admit: stranger, Handle: a.login, Hashes: true},
		{Method: http.MethodPost, Path: Prefix + "token/refresh", Admit: signedIn, Handle: a.refresh, PerSession: true},
		{Method: http.MethodPost, Path: Prefix + "logout", Admit: signedIn, Handle: a.logout, PerSession: true},
		{Method: http.MethodPost, Path: Prefix + "custom-token", Handle: a.redeemCustomToken},
		{Method: http.MethodPost, Path: Prefix + "request-verification", Admit: a.Auth.Newcomer, Handle: a.requestVerification},
		{Method: http.MethodPost, Path: Prefix + "verify-token", Handle: a.verifyToken},
		{Method: http.MethodPost, Path: Prefix + "complete-signup", Admit: a.Auth.NoteAnonymous, Handle: a.completeSignUp, Hashes: true},
		{Method: http.MethodPost, Path: Prefix + "signup", Admit: a.Auth.NoteAnonymous, Handle: a.signUp},
		{Method: http.MethodPost, Path: Prefix + "password-reset", Admit: stranger, Handle: a.requestReset},
		{Method: http.MethodPost, Path: Prefix + "password-reset/confirm", Handle: a.confirmReset, Hashes: true},
		{Method: http.MethodPost, Path: Prefix + "password", Admit: signedIn, Handle: a.changePassword, Hashes: true},
	}
}

// Envelope gives {error, details:{code, field?}}. Of several bad fields, it names the first; error names them all.
func Envelope(status int, e *domain.Error) rest.Reply {
	type details struct {
		Code  string `json:"code"`
		Field string `json:"field,omitzero"`
	}
	return rest.JSON(status, struct {
		Error   string  `json:"error"`
		Details details `json:"details"`
	}{e.Message, details{
		Code:  strings.ToLower(strings.ReplaceAll(http.StatusText(status), " ", "_")),
		Field: cmp.Or(slices.Sorted(maps.Keys(e.Fields))...),
	}})
}

func message(text string) rest.Reply {
	return rest.JSON(http.StatusOK, struct {
		Message string `json:"message"`
	}{text})
}
