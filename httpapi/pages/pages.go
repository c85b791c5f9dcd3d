// Package pages serves the pages on which users sign in and up, and those that mailed links lead to.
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
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/mail/links"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/readapi"
)

// API is the surface of the pages.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Site     *hosted.Site
}

// Routes lists the pages of mailed links. The token, not the path, tells a sign-up from a verification,
// so that no verification link leads to a form that sets a password.
func (a API) Routes() []rest.Route {
	const verifyLink, resetLink = onetime.VerifyEmail, onetime.ResetPassword
	routes := []rest.Route{
		{
			ID: "showSignUpPage", Method: http.MethodGet, Path: links.SignUpPath,
			Summary: "Show the form of a sign-up link",
			Handler: a.linkHandler(verifyLink, a.showVerification),
		},
		{
			ID: "sendSignUpPage", Method: http.MethodPost, Path: links.SignUpPath,
			Summary: "Use a sign-up link",
			Handler: a.formHandler(verifyLink, a.verify, "token", "password"),
			Errors:  []int{409},
		},
		{
			ID: "showVerifyPage", Method: http.MethodGet, Path: links.VerifyPath,
			Summary: "Show the form of a verification link",
			Handler: a.linkHandler(verifyLink, a.showVerification),
		},
		{
			ID: "sendVerifyPage", Method: http.MethodPost, Path: links.VerifyPath,
			Summary: "Use a verification link",
			Handler: a.formHandler(verifyLink, a.verify, "token"),
			Errors:  []int{409},
		},
		{
			ID: "showResetPage", Method: http.MethodGet, Path: links.ResetPath,
			Summary: "Show the form of a reset link",
			Handler: a.linkHandler(resetLink, a.showReset),
		},
		{
			ID: "sendResetPage", Method: http.MethodPost, Path: links.ResetPath,
			Summary: "Use a reset link",
			Handler: a.formHandler(resetLink, a.reset, "token", "password"),
			Errors:  []int{409},
		},
		{
			ID: "showNotMePage", Method: http.MethodGet, Path: links.NotMePath,
			Summary: "Offer a reset to someone who did not sign up",
			Handler: a.linkHandler(verifyLink, a.showNotMe),
		},
		{
			ID: "sendNotMePage", Method: http.MethodPost, Path: links.NotMePath,
			Summary: "Mail a reset link, by the token of a verification link",
			Handler: a.formHandler(verifyLink, a.disown, "token"),
		},
		{
			ID: "showUndoEmailPage", Method: http.MethodGet, Path: links.UndoEmailPath,
			Summary: "Offer to undo a change of email",
			Handler: a.linkHandler(onetime.UndoEmailChange, a.showUndoEmail),
		},
		{
			ID: "sendUndoEmailPage", Method: http.MethodPost, Path: links.UndoEmailPath,
			Summary: "Undo a change of email, and set a password",
			Handler: a.formHandler(onetime.UndoEmailChange, a.undoEmail, "token", "password"),
			Errors:  []int{409},
		},
		{
			ID: "showJoinPage", Method: http.MethodGet, Path: links.JoinPath,
			Summary: "Lead to the page of an invitation to an organisation",
			Handler: rest.Handler{Serve: a.openInvitation, InputSpec: rest.InputSpec{Params: tokenParam}},
			Status:  http.StatusSeeOther,
		},
	}
	for i := range routes {
		route := &routes[i]
		route.Returns, route.Produces, route.NoPosition = "A page.", "text/html", true
		route.EnvelopeFor = envelopeFor
		route.Errors = append(route.Errors, http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden)
	}
	return rest.WithTag("pages", routes)
}

var tokenParam = []schema.Parameter{{Name: "token", In: "query", Required: true, Schema: schema.String()}}

// linkHandler serves a page that takes the link's token from the query.
func (a API) linkHandler(purpose onetime.Purpose, serve pageFunc) rest.Handler {
	h := a.rendering(purpose, serve)
	h.Params = tokenParam
	return h
}

// formHandler serves a form that has these fields.
func (a API) formHandler(purpose onetime.Purpose, serve pageFunc, fields ...string) rest.Handler {
	h := a.rendering(purpose, serve)
	h.Consumes, h.Body = "application/x-www-form-urlencoded", &schema.Schema{Type: "object", Required: fields}
	for _, name := range fields {
		h.Body.Properties = append(h.Body.Properties, schema.Property{Name: name, Schema: schema.String()})
	}
	return h
}

// readForm returns the link's token, and the password as it was typed.
func readForm(r *rest.Request) (token, typed string) {
	sent, _ := url.ParseQuery(string(r.Content)) // A field that cannot be read counts as missing.
	return cmp.Or(sent.Get("token"), r.URL.Query().Get("token")), sent.Get("password")
}

func (a API) showVerification(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), token)
	if link.New {
		return signUpForm(link, token), err
	}
	return verifyForm(link, token), err
}

func (a API) verify(r *rest.Request) (page.Page, error) {
	token, typed := readForm(r)
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), token)
	var result command.UserReceipt
	switch {
	case err != nil:
	case link.New:
		result, err = a.Commands.SignIn.VerifyEmail(r.Context(), r.Command(), token, user.Password(typed))
	case link.NeedsPassword, asksForPassword(link) && typed != "":
		result, err = a.Commands.SignIn.VerifyEmailWithPassword(r.Context(), r.Command(), token, user.Password(typed))
	default:
		result, err = a.Commands.SignIn.VerifyEmail(r.Context(), r.Command(), token, "")
	}
	if errors.Is(err, user.ErrBadPassword) {
		return verifyForm(link, token).Refusing("password", "error.password.wrong"), nil
	}
	if problem := page.PasswordProblem(err, typed, link.MinPassword); problem != "" {
		return signUpForm(link, token).Refusing("password", problem), nil
	}
	if errors.Is(err, user.ErrBadLink) { // After a double tap, the browser shows the second reply.
		result.User, err = a.Commands.SignIn.RepeatVerification(r.Context(), r.Command(), token, user.Password(typed))
	}
	return verifiedPage(result.User, token), err
}

func (a API) showReset(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	link, err := a.Commands.SignIn.CheckResetLink(r.Context(), token)
	return resetForm(link, token), err
}

func (a API) reset(r *rest.Request) (page.Page, error) {
	token, typed := readForm(r)
	link, err := a.Commands.SignIn.CheckResetLink(r.Context(), token)
	if err == nil {
		_, err = a.Commands.SignIn.ResetPassword(r.Context(), r.Command(), token, user.Password(typed))
	}
	if problem := page.PasswordProblem(err, typed, link.MinPassword); problem != "" {
		return resetForm(link, token).Refusing("password", problem), nil
	}
	if errors.Is(err, user.ErrBadLink) { // After a double tap, the browser shows the second reply.
		err = a.Commands.SignIn.RepeatReset(r.Context(), r.Command(), token, user.Password(typed))
	}
	return resetPage(), err
}

func (a API) showNotMe(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	email, err := a.Commands.SignIn.CheckDisownLink(r.Context(), token)
	return notMeForm(email, token), err
}

func (a API) disown(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	email, err := a.Commands.SignIn.DisownSignUp(r.Context(), r.Command(), token)
	return resetSentPage(email), err
}
