package pages

import (
	"errors"
	"slices"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// challenged serves a step of the second factor. A challenge that is spent or too old leads back to the sign-in page,
// which offers to continue if another tab has finished it.
func challenged(serve func(*hosted.Visit, hosted.Challenge) (rest.Reply, error)) hosted.Handler {
	return func(v *hosted.Visit) (reply rest.Reply, _ error) {
		c, err := v.Challenge()
		if err == nil {
			reply, err = serve(v, c)
		}
		if errors.Is(err, signin.ErrBadMFAToken) || errors.Is(err, user.ErrNoEnrolment) {
			return rest.Redirect(v.Href(hosted.SignInPath) + "&" + lapsedParam), nil
		}
		return reply, err
	}
}

func showFactor(v *hosted.Visit, c hosted.Challenge) (rest.Reply, error) {
	return v.Show(screenOf(v).factor(c))
}

func (a API) passCode(v *hosted.Visit, c hosted.Challenge) (reply rest.Reply, err error) {
	var passed signin.Enrolled
	if code := v.Sent.Get("code"); c.Enrols() {
		passed, err = a.Commands.SignIn.ConfirmTOTP(v.Context(), v.SignInCommand(), c.Token, c.FactorID, code)
	} else {
		passed.SignedIn, err = a.Commands.SignIn.WithSecondFactor(v.Context(), v.SignInCommand(), c.Token, code)
	}
	if !errors.Is(err, user.ErrBadCode) {
		return finishFactor(v, passed, err)
	}
	p := screenOf(v).factor(c).Refusing("code", "page.factor.wrong")
	if len(p.Form.Fields) == 0 {
		p.Alert = "page.factor.wrong"
	}
	return v.Show(p)
}

func (a API) startApp(v *hosted.Visit, c hosted.Challenge) (rest.Reply, error) {
	if c.FactorID != "" { // After Back, the key that may have been scanned already stays good.
		return v.AskForFactor(c), nil
	}
	started, err := a.Commands.SignIn.StartTOTP(v.Context(), v.SignInCommand(), signin.TOTPRequest{MFAToken: c.Token})
	c.FactorID, c.Secret, c.URI = started.FactorID, started.Secret, started.URI
	return v.AskForFactor(c), err
}

func (a API) factorOptions(v *hosted.Visit, c hosted.Challenge) (reply rest.Reply, err error) {
	if origin := v.Header.Get("Origin"); c.Enrols() {
		reply.Body, err = a.Commands.SignIn.BeginPasskeyRegistration(v.Context(), v.SignInCommand(), origin, c.Token, "")
	} else {
		reply.Body, err = a.Commands.SignIn.BeginPasskeyFactor(v.Context(), v.SignInCommand(), origin, c.Token)
	}
	return reply, err
}

func (a API) passPasskey(v *hosted.Visit, c hosted.Challenge) (reply rest.Reply, err error) {
	var passed signin.Enrolled
	if req := v.SignInCommand(); c.Enrols() {
		passed, err = a.Commands.SignIn.RegisterPasskey(v.Context(), req, c.Token, "", credentialOf(v))
	} else {
		passed.SignedIn, err = a.Commands.SignIn.PassPasskeyFactor(v.Context(), req, c.Token, credentialOf(v))
	}
	if isBadPasskey(err) && !errors.Is(err, signin.ErrBadMFAToken) {
		return v.Show(refusingPasskey(screenOf(v).factor(c)))
	}
	return finishFactor(v, passed, err)
}

func finishFactor(v *hosted.Visit, passed signin.Enrolled, err error) (rest.Reply, error) {
	if err != nil || len(passed.RecoveryCodes) == 0 {
		return v.Finish(passed.SignedIn, err)
	}
	codes := recoveryCodesPage(passed.RecoveryCodes, v.Path(v.Flow.Continue))
	return v.WithSession(v.Audience().Reply(codes), passed.SignedIn)
}

func (s screen) factor(c hosted.Challenge) page.Page {
	p := page.Page{Title: "page.factor.title", Links: []page.Link{s.backLink()}}
	passkey := s.passkeyForm(factorPasskeyPath, "page.factor.passkey")
	switch {
	case c.FactorID != "":
		p.Title, p.Form = "page.factor.set-up", &page.Form{Action: s.href(hosted.FactorPath), Button: "page.continue"}
		p = page.WithEnrolment(p, c.URI, c.Secret)
	case c.Enrols():
		p.Title, p.Text = "page.factor.set-up", text("page.factor.required")
		p.Form = &page.Form{Action: s.href(enrolPath), Button: "page.factor.app"}
	case slices.Contains(c.Methods, string(user.FactorTOTP)):
		p.Text, p.Form = text("page.factor.enter"), codeForm(s.href(hosted.FactorPath), "")
	default:
		recovery := codeForm(s.href(hosted.FactorPath), "")
		recovery.Fields[0].Label, recovery.Style = "page.factor.recovery-code", page.Secondary
		passkey.Style = ""
		p.Text, p.Form, p.Forms = text("page.factor.passkey-or-code"), &passkey, []page.Form{*recovery}
		return p
	}
	if s.offersPasskey && (c.Enrols() || slices.Contains(c.Methods, string(user.FactorPasskey))) {
		p.Forms = []page.Form{passkey}
	}
	return p
}

func recoveryCodesPage(codes []string, onward string) page.Page {
	return page.Page{
		Title: "page.factor.recovery-title", Text: text("page.factor.recovery-codes"), Codes: codes,
		Links: []page.Link{continueLink(onward)},
	}
}
