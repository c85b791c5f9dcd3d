package pages

import (
	"errors"
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) mailCode(v *hosted.Visit) (rest.Reply, error) {
	email, ok := readEmail(v)
	if !ok {
		return v.Show(screenOf(v).askForCode().Refusing("email", "error.email"))
	}
	err := a.Commands.SignIn.RequestSignInCode(v.Context(), v.SignInCommand(), email)
	return rest.Redirect(v.Href(enterCodePath)), err
}

func (a API) signInWithCode(v *hosted.Visit) (rest.Reply, error) {
	email, err := user.ParseEmail(v.Flow.LoginHint)
	if err != nil {
		return rest.Reply{}, page.ErrLapsed
	}
	code := strings.Join(strings.Fields(v.Sent.Get("code")), "")
	signedIn, err := a.Commands.SignIn.WithMailedCode(v.Context(), v.SignInCommand(), email, code, session.KindCookie)
	if errors.Is(err, user.ErrBadMailedCode) {
		return v.Show(screenOf(v).enterCode().Refusing("code", "page.code.wrong"))
	}
	return v.Finish(signedIn, err)
}

func (s screen) askForCode() page.Page {
	return s.emailPage(codePath, "page.code.title", "page.code.text", "page.code.button")
}

func (s screen) enterCode() page.Page {
	return page.Page{
		Title: "page.reset-sent.title", Text: text("page.code.sent"), Values: locale.Values{"email": s.login},
		Form:  codeForm(s.href(enterCodePath), "numeric"),
		Links: []page.Link{{Href: s.href(codePath), Label: "page.code.again"}, s.backLink()},
	}
}

func codeForm(action, inputMode string) *page.Form {
	code := page.Field{Name: "code", Label: "page.factor.code", Autocomplete: "one-time-code", InputMode: inputMode}
	return &page.Form{Action: action, Fields: []page.Field{code}, Button: "page.continue"}
}
