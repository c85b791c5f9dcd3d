// Package pages serves the small pages that mailed links lead to, so that the flows work with no front end.
// Opening a link only shows a form; it is sending the form that uses the link up.
package pages

import (
	"cmp"
	"context"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/links"
)

const shortestPassword = 8

// API is the surface of the link pages.
type API struct {
	Commands *commands.Service
}

// flow is one kind of link.
type flow struct {
	path string
	// Title, Ask, Button and Done are the page's words.
	Title, Ask, Button, Done string
	// Optional says that the form may be sent without a password. Least is the fewest characters of one.
	Optional bool
	Least    int
	check    func(context.Context, string) (user.Email, error)
	use      func(r *rest.Request, token string, password user.Password) (note string, err error)
}

// Routes lists the surface's routes.
func (a API) Routes() (routes []rest.Route) {
	for _, f := range []flow{{
		path: links.SignUpPath, Title: "Finish signing up", Ask: "Choose a password.", Button: "Create my account",
		Done: "Your account is ready. You can sign in now.", Least: shortestPassword,
		check: a.Commands.CheckVerificationLink, use: a.verify,
	}, {
		path: links.VerifyPath, Title: "Verify your email", Button: "Verify my email", Optional: true, Least: 6,
		Ask:   "If you signed up with a password, enter it again to keep it. If it was not you who signed up, choose a new one.",
		Done:  "Your email is verified. You can sign in now.",
		check: a.Commands.CheckVerificationLink, use: a.verify,
	}, {
		path: links.ResetPath, Title: "Reset your password", Ask: "Choose a new password.", Button: "Set my password",
		Done: "Your password is set, and you are signed out everywhere. You can sign in now.", Least: shortestPassword,
		check: a.Commands.CheckResetLink, use: a.reset,
	}} {
		routes = append(routes,
			rest.Route{Method: http.MethodGet, Path: f.path, Handle: f.show},
			rest.Route{Method: http.MethodPost, Path: f.path, Handle: f.submit, Hashes: true})
	}
	return routes
}

func (a API) verify(r *rest.Request, token string, password user.Password) (string, error) {
	verified, err := a.Commands.VerifyEmail(r.Context(), r.Command(), token, password)
	if !verified.HasPassword {
		return "Your account has no password. To sign in with one, use “Forgot password” in the app.", err
	}
	return "", err
}

func (a API) reset(r *rest.Request, token string, password user.Password) (string, error) {
	_, err := a.Commands.ResetPassword(r.Context(), r.Command(), token, password)
	return "", err
}

func (f flow) show(r *rest.Request) (rest.Reply, error) {
	token := r.URL.Query().Get("token")
	email, err := f.check(r.Context(), token)
	return page{Title: f.Title, Form: &form{flow: f, Email: email, Token: token}}.reply(http.StatusOK), err
}

func (f flow) submit(r *rest.Request) (rest.Reply, error) {
	sent, _ := url.ParseQuery(string(r.Content)) // A field that cannot be read counts as missing.
	token := cmp.Or(sent.Get("token"), r.URL.Query().Get("token"))
	email, err := f.check(r.Context(), token)
	if err != nil {
		return rest.Reply{}, err
	}
	var password user.Password
	if typed := sent.Get("password"); typed != "" || !f.Optional {
		if password, err = user.ParsePassword(typed, f.Least); err != nil {
			again := &form{flow: f, Email: email, Token: token, Problem: "The password " + err.Error() + "."}
			return page{Title: f.Title, Form: again}.reply(http.StatusBadRequest), nil //nolint:nilerr // The form shows it.
		}
	}
	note, err := f.use(r, token, password)
	return page{Title: f.Title, Text: f.Done, Note: note}.reply(http.StatusOK), err
}
