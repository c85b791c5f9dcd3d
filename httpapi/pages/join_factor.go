package pages

import (
	"errors"
	"net/url"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// factorStep is what the invitation's second form carries. It has a factor and a secret if the user is enrolling.
type factorStep struct{ mfaToken, factorID, secret string }

// askForFactor follows a right password. It sets up an authenticator app for a user who must enrol.
func (a API) askForFactor(
	r *rest.Request, req command.Request, i invitation, due *domain.Challenge,
) (page.Page, error) {
	step := factorStep{mfaToken: due.Token}
	if len(due.Methods) == 0 {
		started, err := a.Commands.SignIn.StartTOTP(r.Context(), req.Step(), signin.TOTPRequest{MFAToken: due.Token})
		if err != nil {
			return page.Page{}, err
		}
		step.factorID, step.secret = started.FactorID, started.Secret
	}
	return factorForm(i, step), nil
}

func (a API) joinWithFactor(r *rest.Request, req command.Request, i invitation, sent url.Values) (page.Page, error) {
	step := factorStep{mfaToken: sent.Get("mfa_token"), factorID: sent.Get("factor"), secret: sent.Get("secret")}
	var passed signin.Enrolled
	var err error
	if step.factorID == "" {
		passed.SignedIn, err = a.Commands.SignIn.WithSecondFactor(r.Context(), req, step.mfaToken, sent.Get("code"))
	} else {
		passed, err = a.Commands.SignIn.ConfirmTOTP(r.Context(), req, step.mfaToken, step.factorID, sent.Get("code"))
	}
	switch {
	case errors.Is(err, user.ErrBadCode):
		return factorForm(i, step).Refusing("code", "page.factor.wrong"), nil
	case errors.Is(err, signin.ErrBadMFAToken), errors.Is(err, user.ErrNoEnrolment):
		return joinForm(i), nil
	case err != nil:
		return page.Page{}, err
	}
	return withRecoveryCodes(joinedPage(i), passed.RecoveryCodes), a.accept(r, req, i, passed.SignedIn)
}

func factorForm(i invitation, step factorStep) page.Page {
	p := i.page("page.join.title", "page.factor.enter")
	code := page.Field{Name: "code", Label: "page.factor.code", Autocomplete: "one-time-code"}
	p.Form = linkForm(i.Email, i.token, "page.join.sign-in-button", code)
	p.Form.Hidden["mfa_token"] = step.mfaToken
	if step.factorID != "" {
		p.Text, p.Codes = []locale.Key{"page.factor.enrol"}, []string{step.secret}
		p.Form.Hidden["factor"], p.Form.Hidden["secret"] = step.factorID, step.secret
	}
	return p
}

func withRecoveryCodes(p page.Page, codes []string) page.Page {
	if len(codes) > 0 {
		p.Text, p.Codes = append(p.Text, "page.factor.recovery-codes"), codes
	}
	return p
}
