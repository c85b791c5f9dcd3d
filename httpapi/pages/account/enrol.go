package account

import (
	"errors"
	"net/http"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// enrolmentCookie holds an authenticator app's secret between its two forms, so that the second can be reloaded,
// as a phone does when the user comes back from that app.
const enrolmentCookie = "rollbook_enrolment"

func (p pages) newFactorForm(title, button locale.Key) page.Page {
	name := page.Field{
		Name: "name", Label: "account.factors.name", Hint: "account.factors.name.hint", Autocomplete: "off", Optional: true,
	}
	shown := p.formPage(title, p.form(button, name))
	if !p.me.Factors.Any() {
		shown.Text = text("account.factors.first")
	}
	return shown
}

func (p pages) totpForm() page.Page {
	return p.newFactorForm("account.factors.add-totp", "page.continue")
}

func (p pages) totpCodeForm(started signin.TOTPEnrolment) page.Page {
	shown := p.formPage("account.factors.add-totp", p.form("page.continue"))
	return page.WithEnrolment(shown, started.URI, started.Secret)
}

func (p pages) passkeyForm() page.Page {
	shown := p.newFactorForm("account.factors.add-passkey", "page.continue")
	shown.Form.Passkey = p.root + passkeyOptionsPath
	return shown
}

func (a API) showNewFactor(v visit, form page.Page) (rest.Reply, error) {
	// An unconfirmed password is refused only when the form is sent, as that mails the link.
	if err := v.me.CheckCanEnrol(); err != nil && !errors.Is(err, user.ErrPasswordUnconfirmed) {
		return v.refuse(form, err)
	}
	return a.showAfterProof(v, form)
}

func (v visit) enrolled(e signin.Enrolled) (rest.Reply, error) {
	if len(e.RecoveryCodes) == 0 {
		return v.done(factorAdded)
	}
	shown := v.recoveryCodesPage(e.RecoveryCodes)
	shown.Notice = factorAdded
	return v.Show(shown)
}

func (a API) showTOTP(v visit) (rest.Reply, error) { return a.showNewFactor(v, v.totpForm()) }

func (a API) startTOTP(v visit) (rest.Reply, error) {
	e := v.editor(v.totpForm())
	name := edited(e, "name", user.ParseFactorName, "account.bad-text").Value()
	if e.refused() {
		return v.Show(e.page)
	}
	started, err := a.Commands.SignIn.StartTOTP(v.Context(), v.Command(), signin.TOTPRequest{Name: name})
	if err != nil {
		return v.refuse(e.page, err)
	}
	sealed := hosted.Seal(v.Site, v.enrolmentPurpose(), v.Tenant, started)
	cookie := v.Cookie(enrolmentCookie, sealed, user.EnrolmentLifetime)
	return hosted.WithCookies(rest.Redirect(v.Path(totpCodePath)), cookie), nil
}

// enrolmentPurpose keeps the secret from whoever signs in next in this browser.
func (v visit) enrolmentPurpose() string { return enrolmentCookie + " " + v.Me.SessionID }

func (v visit) enrolment() (signin.TOTPEnrolment, bool) {
	sealed := hosted.CookieValue(v.Request.Request, enrolmentCookie)
	return hosted.Open[signin.TOTPEnrolment](v.Site, v.enrolmentPurpose(), v.Tenant, sealed)
}

func showTOTPCode(v visit) (rest.Reply, error) {
	started, found := v.enrolment()
	if !found || v.me.Factors.Has(started.FactorID) {
		return v.redirect(overviewPath)
	}
	return v.Show(v.totpCodeForm(started))
}

func (a API) confirmTOTP(v visit) (rest.Reply, error) {
	started, _ := v.enrolment()
	if v.me.Factors.Has(started.FactorID) {
		return v.done(factorAdded)
	}
	added, err := a.Commands.SignIn.ConfirmTOTP(v.Context(), v.Command(), "", started.FactorID, v.Sent.Get("code"))
	switch {
	case errors.Is(err, user.ErrNoEnrolment):
		return v.done(enrolmentLapsed)
	case err != nil:
		return v.refuse(v.totpCodeForm(started), err)
	}
	return v.enrolled(added)
}

func (a API) showPasskey(v visit) (rest.Reply, error) { return a.showNewFactor(v, v.passkeyForm()) }

func (a API) passkeyOptions(v visit) (rest.Reply, error) {
	options, err := a.Commands.SignIn.BeginPasskeyRegistration(v.Context(), v.Command(), v.Header.Get("Origin"), "", "")
	return rest.JSON(http.StatusOK, options), err
}

func (a API) addPasskey(v visit) (rest.Reply, error) {
	e := v.editor(v.passkeyForm())
	name := edited(e, "name", user.ParseFactorName, "account.bad-text").Value()
	if e.refused() {
		return v.Show(e.page)
	}
	added, err := a.Commands.SignIn.RegisterPasskey(v.Context(), v.Command(), "", name, []byte(v.Sent.Get("credential")))
	switch {
	case err == nil:
		return v.enrolled(added)
	case domain.CodeOf(err) == domain.CodeInvalid:
		e.page.Status, e.page.Alert = http.StatusBadRequest, "page.passkey.refused"
		return v.Show(e.page)
	}
	return v.refuse(e.page, err)
}
