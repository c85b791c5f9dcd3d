package pages

import (
	"errors"
	"net/http"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/locale"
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
	return v.AwaitLink(rest.Redirect(v.Href(signUpPath+sentSuffix)), email), err
}

func (a API) mailResetLink(v *hosted.Visit) (rest.Reply, error) {
	email, ok := readEmail(v)
	if !ok {
		return v.Show(screenOf(v).askForReset().Refusing("email", "error.email"))
	}
	err := a.Commands.SignIn.RequestPasswordReset(v.Context(), v.LinkCommand(), email, false)
	return v.AwaitLink(rest.Redirect(v.Href(resetPath+sentSuffix)), email), err
}

// resume has the browser that asked for a link send its form again, to sign in with the password that it has just set.
// Only the issuer's path gets the session that the browser may have, which must then end.
// It returns false where there is no flow to go on with.
func (a API) resume(r *rest.Request, to signin.Recipient) (_ rest.Reply, resumed bool) {
	flow, err := a.Site.OpenFlow(to.Tenant, to.Continue)
	if err != nil || !a.Site.AwaitsLink(r.Request, to.Tenant, to.Email) {
		return rest.Reply{}, false
	}
	flow.LoginHint = string(to.Email)
	return rest.Reply{Status: http.StatusTemporaryRedirect}.With("Location", a.Site.URL(afterLinkPath, flow)), true
}

func (a API) signInAfterLink(v *hosted.Visit) (rest.Reply, error) {
	return a.signInAs(v, v.Flow.LoginHint)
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
