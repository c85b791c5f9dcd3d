package pages

import (
	"errors"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// A link that a hosted page asks for carries the flow. The browser that asked goes on with that flow once the link
// has set a password. Any other browser has not been to the app, and is not signed in.

func (a API) mailSignUpLink(v *hosted.Visit) (rest.Reply, error) {
	email, ok := readEmail(v)
	if !ok {
		return v.Show(screenOf(v).signUp().Refusing("email", "error.email"))
	}
	err := a.Commands.SignIn.RequestSignUp(v.Context(), v.LinkCommand(), email)
	if errors.Is(err, user.ErrEmailTaken) {
		return v.Show(screenOf(v).signUp().Refusing("email", "error.email-taken"))
	}
	return v.AwaitLink(hosted.Redirect(v.Href(signUpPath+sentSuffix)), email), err
}

func (a API) mailResetLink(v *hosted.Visit) (rest.Reply, error) {
	email, ok := readEmail(v)
	if !ok {
		return v.Show(screenOf(v).askForReset().Refusing("email", "error.email"))
	}
	err := a.Commands.SignIn.RequestPasswordReset(v.Context(), v.LinkCommand(), email, false)
	return v.AwaitLink(hosted.Redirect(v.Href(resetPath+sentSuffix)), email), err
}

// resume signs in the browser that asked for a link, with the password that the link has just set.
// It returns false where there is no flow to go on with.
func (a API) resume(r *rest.Request, to signin.Recipient) (_ rest.Reply, resumed bool, _ error) {
	flow, lapsed := a.Site.OpenFlow(to.Tenant, to.Continue)
	if lapsed != nil || !a.Site.AwaitsLink(r.Request, to.Tenant, to.Email) {
		return rest.Reply{}, false, nil //nolint:nilerr // The link has done its own work.
	}
	v, err := a.Site.Visit(r, to.Tenant)
	if err != nil {
		return rest.Reply{}, false, err
	}
	v.Flow = flow
	password := user.Password(v.Sent.Get("password"))
	reply, err := v.Finish(a.Commands.SignIn.WithPassword(
		v.Context(), v.SignInCommand().Step(), user.Login(to.Email), password, session.KindCookie))
	return reply, true, err
}

func (s screen) signUp() page.Page {
	if !s.offersSignUp {
		return page.Page{Title: "page.register.title", Text: text("page.register.closed"), Links: []page.Link{s.backLink()}}
	}
	p := s.emailPage(signUpPath, "page.register.title", "page.register.text", "page.continue")
	p.Issuers = s.issuers
	return p
}

func (s screen) askForReset() page.Page {
	return s.emailPage(resetPath, "page.reset.title", "page.forgot.text", "page.not-me.button")
}

func (s screen) signUpSent() page.Page { return s.linkSent(signUpPath, "page.register.sent") }

func (s screen) resetSent() page.Page { return s.linkSent(resetPath, "page.forgot.sent") }

func (s screen) linkSent(path string, sentence locale.Key) page.Page {
	return page.Page{
		Title: "page.reset-sent.title", Text: text(sentence, "page.link-sent.same-browser"),
		Values: locale.Values{"email": s.login},
		Links:  []page.Link{{Href: s.href(path), Label: "page.link-sent.again"}, s.backLink()},
	}
}
