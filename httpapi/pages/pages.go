// Package pages serves the small pages that mailed links lead to, so that the flows work with no front end.
// Opening a link only shows a form; it is sending the form that uses the link up.
package pages

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail/links"
)

const shortestPassword = 8

// API is the surface of the link pages.
type API struct {
	Commands *commands.Services
}

// Routes lists the surface's routes. The token, not the path, tells a sign-up from a verification,
// so that no verification link leads to a form that sets a password.
func (a API) Routes() []rest.Route {
	return []rest.Route{
		{Method: http.MethodGet, Path: links.SignUpPath, Handle: a.showVerification},
		{Method: http.MethodPost, Path: links.SignUpPath, Handle: a.verify, Hashes: true},
		{Method: http.MethodGet, Path: links.VerifyPath, Handle: a.showVerification},
		{Method: http.MethodPost, Path: links.VerifyPath, Handle: a.verify, Hashes: true},
		{Method: http.MethodGet, Path: links.ResetPath, Handle: a.showReset},
		{Method: http.MethodPost, Path: links.ResetPath, Handle: a.reset, Hashes: true},
		{Method: http.MethodGet, Path: links.NotMePath, Handle: a.showNotMe},
		{Method: http.MethodPost, Path: links.NotMePath, Handle: a.disown},
	}
}

// readForm returns the link's token, and the password as it was typed.
func readForm(r *rest.Request) (token, typed string) {
	sent, _ := url.ParseQuery(string(r.Content)) // A field that cannot be read counts as missing.
	return cmp.Or(sent.Get("token"), r.URL.Query().Get("token")), sent.Get("password")
}

func (a API) showVerification(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), token)
	if link.New {
		return signUpForm(link.Email, token).reply(http.StatusOK), err
	}
	return verifyForm(link, token).reply(http.StatusOK), err
}

func (a API) verify(r *rest.Request) (rest.Reply, error) {
	token, typed := readForm(r)
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), token)
	var result command.UserReceipt
	if err == nil {
		var password user.Password
		if link.New {
			if password, err = user.ParsePassword(typed, shortestPassword); err != nil {
				return signUpForm(link.Email, token).refusing(err), nil
			}
		}
		result, err = a.Commands.SignIn.VerifyEmail(r.Context(), r.Command(), token, password)
	}
	if errors.Is(err, user.ErrBadLink) { // After a double tap, the browser shows the second reply.
		result.User, err = a.Commands.SignIn.RepeatVerification(r.Context(), r.Command(), token, user.Password(typed))
	}
	return verifiedPage(result.User, token).reply(http.StatusOK), err
}

func (a API) showReset(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	link, err := a.Commands.SignIn.CheckResetLink(r.Context(), token)
	return resetForm(link, token).reply(http.StatusOK), err
}

func (a API) reset(r *rest.Request) (rest.Reply, error) {
	token, typed := readForm(r)
	link, err := a.Commands.SignIn.CheckResetLink(r.Context(), token)
	if err == nil {
		var password user.Password
		if password, err = user.ParsePassword(typed, shortestPassword); err != nil {
			return resetForm(link, token).refusing(err), nil
		}
		_, err = a.Commands.SignIn.ResetPassword(r.Context(), r.Command(), token, password)
	}
	if errors.Is(err, user.ErrBadLink) { // After a double tap, the browser shows the second reply.
		err = a.Commands.SignIn.RepeatReset(r.Context(), r.Command(), token, user.Password(typed))
	}
	return resetPage().reply(http.StatusOK), err
}

func (a API) showNotMe(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	email, err := a.Commands.SignIn.CheckDisownLink(r.Context(), token)
	return notMeForm(email, token).reply(http.StatusOK), err
}

func (a API) disown(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	email, err := a.Commands.SignIn.DisownSignUp(r.Context(), r.Command(), token)
	return resetSentPage(email).reply(http.StatusOK), err
}
