package account

import (
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (p pages) emailForm(to user.Email) page.Page {
	field := page.Field{Name: "email", Label: "account.email.new", Value: string(to), InputMode: "email", Autocomplete: "email"}
	return p.formPage("account.email.title", p.form("account.email.send", field), "account.email.text")
}

func (p pages) emailCodeForm(to user.Email) page.Page {
	field := page.Field{Name: "code", Label: "page.factor.code", InputMode: "numeric", Autocomplete: "one-time-code"}
	shown := p.formPage("account.email.title", p.form("account.email.confirm", field), "account.email.sent")
	shown.Values = locale.Values{"email": string(to)}
	shown.Links = append([]page.Link{p.link(withParam(emailPath, emailParam, string(to)), "account.email.again")}, shown.Links...)
	return shown
}

// newEmail returns the address that the query names, if it names one.
func (v visit) newEmail() (user.Email, bool) {
	to, err := user.ParseEmail(v.URL.Query().Get(emailParam))
	return to, err == nil
}

func (a API) showEmail(v visit) (rest.Reply, error) {
	to, _ := v.newEmail()
	if err := a.Commands.SignIn.AuthorizeSelfService(v.Context(), v.Command(), ""); err != nil {
		return v.refuse(v.emailForm(to), err)
	}
	return v.Show(v.emailForm(to))
}

func (a API) requestEmailChange(v visit) (rest.Reply, error) {
	to, err := user.ParseEmail(v.Sent.Get("email"))
	if err != nil {
		return v.Show(withTyped(v.emailForm(""), v.Sent).Refusing("email", "error.email"))
	}
	v.Flow.Continue = withParam(emailPath, emailParam, string(to)) // What was typed outlasts a sign-in.
	if err := a.Commands.SignIn.RequestEmailChange(v.Context(), v.Command(), to, ""); err != nil {
		return v.refuse(v.emailForm(to), err)
	}
	return v.redirect(withParam(emailCodePath, emailParam, string(to)))
}

func showEmailCode(v visit) (rest.Reply, error) {
	to, named := v.newEmail()
	if !named {
		return v.redirect(emailPath)
	}
	return v.Show(v.emailCodeForm(to))
}

func (a API) confirmEmailChange(v visit) (rest.Reply, error) {
	to, named := v.newEmail()
	if !named {
		return v.redirect(emailPath)
	}
	_, err := a.Commands.SignIn.ConfirmEmailChange(v.Context(), v.Command(), to, strings.TrimSpace(v.Sent.Get("code")))
	return v.conclude(v.emailCodeForm(to), err, emailChanged)
}
