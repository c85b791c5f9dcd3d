package pages

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// lapsedParam marks a return from a second factor that took too long.
const lapsedParam = "lapsed"

// showSignIn does not redirect a browser that is signed in, as the Back button could then never pass this page.
func showSignIn(v *hosted.Visit) (rest.Reply, error) {
	if v.Flow.Accepts(v.Me) {
		onward, name := v.Path(v.Flow.Continue), loginOf(v.Me.User)
		v.Flow.After, v.Flow.Again, v.Flow.LoginHint = time.Now(), true, ""
		return v.Show(screenOf(v).signedIn(name, onward))
	}
	p := screenOf(v).signIn()
	if v.URL.Query().Has(lapsedParam) {
		p.Alert = "page.sign-in.lapsed"
	} else if reply, found := toIssuer(v); found {
		return reply, nil
	}
	return v.Show(p)
}

func loginOf(u user.User) string {
	return cmp.Or(string(u.Email), string(u.Username), u.Profile.DisplayName)
}

func (a API) signIn(v *hosted.Visit) (rest.Reply, error) { return a.signInAs(v, readLogin(v, "login")) }

func (a API) signInAs(v *hosted.Visit, login string) (rest.Reply, error) {
	typed, err := user.ParsePassword(v.Sent.Get("password"), 1)
	if err != nil || login == "" || domain.CheckText(login) != nil {
		return refusePassword(v)
	}
	signedIn, err := a.Commands.SignIn.WithPassword(
		v.Context(), v.SignInCommand(), user.Login(login), typed, session.KindCookie)
	if errors.Is(err, user.ErrBadPassword) {
		return refusePassword(v)
	}
	return v.Finish(signedIn, err)
}

func refusePassword(v *hosted.Visit) (rest.Reply, error) {
	if reply, found := toIssuer(v); found {
		return reply, nil
	}
	return v.Show(screenOf(v).signIn().Refusing("password", "page.sign-in.wrong"))
}

func (a API) passkeyOptions(v *hosted.Visit) (rest.Reply, error) {
	options, err := a.Commands.SignIn.BeginPasskeyLogin(v.Context(), v.SignInCommand(), v.Header.Get("Origin"))
	return rest.Reply{Body: options}, err
}

func (a API) signInWithPasskey(v *hosted.Visit) (rest.Reply, error) {
	signedIn, err := a.Commands.SignIn.WithPasskey(v.Context(), v.SignInCommand(), credentialOf(v), session.KindCookie)
	if isBadPasskey(err) {
		return v.Show(refusingPasskey(screenOf(v).signIn()))
	}
	return v.Finish(signedIn, err)
}

func credentialOf(v *hosted.Visit) []byte { return []byte(v.Sent.Get("credential")) }

func isBadPasskey(err error) bool {
	code := domain.CodeOf(err)
	return err != nil && (code == domain.CodeUnauthenticated || code == domain.CodeInvalid)
}

func refusingPasskey(p page.Page) page.Page {
	p.Status, p.Alert = http.StatusBadRequest, "page.passkey.refused"
	return p
}

func (s screen) signIn() page.Page {
	password := page.Field{Name: "password", Type: "password", Label: "field.password", Autocomplete: "current-password"}
	if s.leadsByDomain {
		password.Optional, password.Hint = true, "page.issuer.no-password"
	}
	p := page.Page{
		Title: "page.sign-in.title",
		Form: &page.Form{
			Action: s.href(hosted.SignInPath), Button: "page.sign-in.button",
			Fields: []page.Field{
				{Name: "login", Label: "field.login", Value: s.login, Autocomplete: "username", InputMode: "email"},
				password,
			},
		},
		Issuers: s.issuers,
		Links:   []page.Link{{Href: s.href(resetPath), Label: "page.sign-in.forgot"}},
	}
	if s.app != "" {
		p.Text, p.Values = text("page.sign-in.for-app"), locale.Values{"app": s.app}
	}
	if s.offersPasskey {
		p.Forms = append(p.Forms, s.passkeyForm(passkeyPath, "page.sign-in.passkey"))
	}
	if s.offersCode {
		p.Links = append(p.Links, page.Link{Href: s.href(codePath), Label: "page.sign-in.code"})
	}
	if s.offersSignUp {
		p.Links = append(p.Links, page.Link{Href: s.href(signUpPath), Lead: "page.sign-in.new", Label: "page.register.title"})
	}
	return p
}

func (s screen) signedIn(name, onward string) page.Page {
	return page.Page{
		Title: "page.signed-in.title", Text: text("page.signed-in.text"), Values: locale.Values{"login": name},
		Links: []page.Link{continueLink(onward), {Href: s.href(hosted.SignInPath), Label: "page.signed-in.switch"}},
	}
}

func continueLink(href string) page.Link {
	return page.Link{Href: href, Label: "page.continue", Button: true}
}
