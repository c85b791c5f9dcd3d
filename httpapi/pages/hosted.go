package pages

import (
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Paths under a tenant's issuer.
const (
	passkeyPath       = hosted.SignInPath + "/passkey"
	afterLinkPath     = hosted.SignInPath + "/link"
	codePath          = hosted.SignInPath + "/code"
	enterCodePath     = codePath + "/enter"
	factorPasskeyPath = hosted.FactorPath + "/passkey"
	enrolPath         = hosted.FactorPath + "/app"
	signUpPath        = "/sign-up"
	resetPath         = "/reset"
	joinPath          = "/join"

	optionsSuffix = "/options"
	sentSuffix    = "/sent"
)

// HostedRoutes lists the pages under each tenant's issuer. A form that succeeds redirects, so that Back and reload work.
func (a API) HostedRoutes() []rest.Route {
	s := a.Site
	return []rest.Route{
		s.Get(hosted.SignInPath, showSignIn),
		s.Post(hosted.SignInPath, unlessIssuerRequired("login", a.signIn)),
		s.Post(afterLinkPath, a.signInAfterLink),
		s.Fetch(passkeyPath+optionsSuffix, a.passkeyOptions),
		s.Post(passkeyPath, a.signInWithPasskey),
		s.Get(codePath, showing(screen.askForCode)),
		s.Post(codePath, unlessIssuerRequired("email", a.mailCode)),
		s.Get(enterCodePath, showing(screen.enterCode)),
		s.Post(enterCodePath, a.signInWithCode),

		s.Get(hosted.FactorPath, challenged(showFactor)),
		s.Post(hosted.FactorPath, challenged(a.passCode)),
		s.Post(enrolPath, challenged(a.startApp)),
		s.Fetch(factorPasskeyPath+optionsSuffix, challenged(a.factorOptions)),
		s.Post(factorPasskeyPath, challenged(a.passPasskey)),

		s.Get(signUpPath, showing(screen.signUp)),
		s.Post(signUpPath, unlessIssuerRequired("email", a.mailSignUpLink)),
		s.Get(signUpPath+sentSuffix, showing(screen.signUpSent)),
		s.Get(resetPath, showing(screen.askForReset)),
		s.Post(resetPath, unlessIssuerRequired("email", a.mailResetLink)),
		s.Get(resetPath+sentSuffix, showing(screen.resetSent)),

		s.Get(joinPath, a.showJoin),
		s.Post(joinPath, a.join),
	}
}

// screen is what the wording of a hosted page depends on.
type screen struct {
	// href returns the address of another page of the flow.
	href func(path string) string
	// login is the email or username that is known so far.
	login, app string

	offersSignUp, offersCode, offersPasskey bool

	issuers []page.Link
	// leadsByDomain says that some emails are led to an issuer, and need no password.
	leadsByDomain bool
}

func screenOf(v *hosted.Visit) screen {
	return screen{
		href: v.Href, login: v.Flow.LoginHint, app: v.Flow.AppName,
		offersSignUp:  v.Settings.AllowsSignUp(v.Tenant),
		offersCode:    tenant.CodeSignIn.In(v.Settings, v.Tenant),
		offersPasskey: v.OffersPasskeys(),
		issuers:       issuerButtons(v),
		leadsByDomain: slices.ContainsFunc(v.Settings.Trust.Buttons(), tenant.Issuer.NamesDomain),
	}
}

func showing(wording func(screen) page.Page) hosted.Handler {
	return func(v *hosted.Visit) (rest.Reply, error) { return v.Show(wording(screenOf(v))) }
}

// readLogin notes what was typed in the flow, so that the next page has it too.
func readLogin(v *hosted.Visit, field string) string {
	const maxBytes = 320
	typed := strings.TrimSpace(v.Sent.Get(field))
	if len(typed) > maxBytes {
		typed = ""
	}
	v.Flow.LoginHint = typed
	return typed
}

func readEmail(v *hosted.Visit) (_ user.Email, ok bool) {
	email, err := user.ParseEmail(readLogin(v, "email"))
	return email, err == nil
}

// emailPage asks for an address to send mail to.
func (s screen) emailPage(path string, title, sentence, button locale.Key) page.Page {
	field := page.Field{Name: "email", Label: "field.email", Autocomplete: "username", InputMode: "email"}
	if strings.Contains(s.login, "@") {
		field.Value = s.login
	}
	return page.Page{
		Title: title, Text: text(sentence),
		Form:  &page.Form{Action: s.href(path), Fields: []page.Field{field}, Button: button},
		Links: []page.Link{s.backLink()},
	}
}

func (s screen) backLink() page.Link {
	return page.Link{Href: s.href(hosted.SignInPath), Label: "page.sign-in.back"}
}

func (s screen) passkeyForm(path string, button locale.Key) page.Form {
	return page.Form{Action: s.href(path), Passkey: s.href(path + optionsSuffix), Button: button, Style: page.Secondary}
}
