package auth

import (
	"errors"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

type linkAndPassword struct {
	token    string
	password user.Password
}

type resetRequest struct {
	email   user.Email
	fromApp bool
}

func readResetRequest(f *input.Fields) resetRequest {
	defer f.IgnoreRest()
	email := input.Required(f, "email", user.ParseEmail, schema.Email)
	source := input.Text(f, "source", func(s string) (string, error) { return domain.OneOf(s, "app", "web") },
		schema.Enum("app", "web"), schema.Default("web"))
	return resetRequest{email: email, fromApp: source.Value() == "app"}
}

func (a API) requestReset(r *rest.Request, request resetRequest) (*rest.Response[message], error) {
	err := a.Commands.SignIn.RequestPasswordReset(r.Context(), r.Command(), request.email, request.fromApp)
	return say("If this email is registered, a reset link is on its way."), err
}

func readResetPassword(f *input.Fields) linkAndPassword {
	defer f.IgnoreRest()
	return linkAndPassword{token: input.LinkToken(f), password: input.NewPassword(f, "new_password")}
}

func (a API) confirmReset(r *rest.Request, link linkAndPassword) (*rest.Response[message], error) {
	receipt, err := a.Commands.SignIn.ResetPassword(r.Context(), r.Command(), link.token, link.password)
	return say("Your password is set. Sign in with it.").WithPosition(receipt), ofNewPassword(err)
}

// ofNewPassword names this API's field in the refusal of a chosen password.
func ofNewPassword(err error) error {
	if problem := signin.PasswordProblem(err); problem != "" {
		return domain.Invalid("new_password", problem)
	}
	return err
}

type passwordChange struct{ current, next user.Password }

func readPasswordChange(f *input.Fields) passwordChange {
	return passwordChange{
		current: input.Required(f, "current_password", input.Password(0)),
		next:    input.NewPassword(f, "new_password"),
	}
}

func (a API) changePassword(r *rest.Request, change passwordChange) (*rest.Response[message], error) {
	receipt, err := a.Commands.SignIn.ChangePassword(r.Context(), authn.PasswordCommand(r), change.current, change.next)
	if errors.Is(err, user.ErrBadPassword) { // A 401 would tell the app that its token has gone bad.
		err = domain.Invalid("current_password", "is wrong")
	}
	return say("Your password is changed, and your other sign-ins have ended.").WithPosition(receipt), ofNewPassword(err)
}
