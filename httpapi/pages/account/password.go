package account

import (
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// needsIssuer says that the user signs in only at the issuer of their domain, so a password is of no use to them.
func (p pages) needsIssuer() bool {
	return p.settings.Trust.CheckLocalSignIn(string(p.me.Email)) != nil
}

func (p pages) passwordSection(access signin.OwnAccess) page.Section {
	s := page.Section{ID: "password", Title: "field.password"}
	if access.HasPassword {
		s.Links = []page.Link{p.link(passwordPath, "account.password.title")}
	} else {
		s.Text, s.Links = text("account.password.none"), []page.Link{p.link(passwordPath, "page.set-password.title")}
	}
	return s
}

func (p pages) passwordForm() page.Page {
	current := page.Field{Name: "current", Type: "password", Label: "account.password.current", Autocomplete: "current-password"}
	form := p.form("account.password.button", p.loginField(), current)
	shown := p.formPage("account.password.title", form, "account.password.text")
	shown = page.WithNewPassword(shown, tenant.MinPasswordLength.In(p.settings))
	shown.Form.Fields[len(shown.Form.Fields)-1].Label = "account.password.new"
	if p.me.Email != "" {
		shown.Forms = []page.Form{p.button(passwordLinkPath, "account.password.forgot", page.Quiet)}
	}
	return shown
}

// firstPasswordForm offers a reset link, as a session alone never sets a password.
func (p pages) firstPasswordForm() page.Page {
	if p.me.Email == "" {
		return p.formPage("page.set-password.title", nil, "account.password.none", "account.password.no-email")
	}
	form := p.button(passwordLinkPath, "account.password.send", "")
	shown := p.formPage("page.set-password.title", &form, "account.password.by-link")
	shown.Values = locale.Values{"email": string(p.me.Email)}
	return shown
}

func (a API) showPassword(v visit) (rest.Reply, error) {
	access, err := a.Commands.SignIn.DescribeOwnAccess(v.Context(), v.Command())
	switch {
	case err != nil:
		return rest.Reply{}, err
	case v.needsIssuer():
		return v.redirect(overviewPath)
	case access.HasPassword:
		return v.Show(v.passwordForm())
	}
	return v.Show(v.firstPasswordForm())
}

func (a API) changePassword(v visit) (rest.Reply, error) {
	current, chosen := v.Sent.Get("current"), v.Sent.Get("password")
	_, err := a.Commands.SignIn.ChangePassword(v.Context(), v.Command(), user.Password(current), user.Password(chosen))
	if problem := page.PasswordProblem(err, chosen, tenant.MinPasswordLength.In(v.settings)); problem != "" {
		return v.Show(v.passwordForm().Refusing("password", problem))
	}
	return v.conclude(v.passwordForm(), err, passwordChanged)
}

func (a API) mailPasswordLink(v visit) (rest.Reply, error) {
	if v.me.Email == "" {
		return v.redirect(passwordPath)
	}
	v.Flow.Continue = overviewPath
	err := a.Commands.SignIn.RequestPasswordReset(v.Context(), v.LinkCommand(), v.me.Email, false)
	reply, err := v.conclude(v.firstPasswordForm(), err, linkSent)
	return v.AwaitLink(reply, v.me.Email), err
}
