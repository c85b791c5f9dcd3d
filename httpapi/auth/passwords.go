package auth

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const shortestPassword = 8

type linkAndPassword struct {
	token    string
	password user.Password
}

func readLinkAndPassword(r *rest.Request, field string, parse func(string) (user.Password, error)) (linkAndPassword, error) {
	return input.Read(r.Content, func(f *input.Fields) linkAndPassword {
		defer f.IgnoreRest()
		return linkAndPassword{token: input.Required(f, "token", input.NotBlank), password: input.Required(f, field, parse)}
	})
}

func (a API) requestReset(r *rest.Request) (rest.Reply, error) {
	var source string
	email, err := input.Read(r.Content, func(f *input.Fields) user.Email {
		defer f.IgnoreRest()
		source = input.Text(f, "source", func(s string) (string, error) { return domain.OneOf(s, "app", "web") }).Value()
		return input.Required(f, "email", user.ParseEmail)
	})
	if err != nil {
		return rest.Reply{}, err
	}
	err = a.Commands.SignIn.RequestPasswordReset(r.Context(), r.Command(), email, source == "app")
	return message("If this email is registered, a reset link is on its way."), err
}

func (a API) confirmReset(r *rest.Request) (rest.Reply, error) {
	link, err := readLinkAndPassword(r, "new_password", input.Password(shortestPassword))
	if err != nil {
		return rest.Reply{}, err
	}
	receipt, err := a.Commands.SignIn.ResetPassword(r.Context(), r.Command(), link.token, link.password)
	return message("Your password is set. Sign in with it.").Wrote(receipt), err
}

func (a API) changePassword(r *rest.Request) (rest.Reply, error) {
	var present user.Password
	next, err := input.Read(r.Content, func(f *input.Fields) user.Password {
		present = input.Required(f, "current_password", input.Password(0))
		return input.Required(f, "new_password", input.Password(shortestPassword))
	})
	if err != nil {
		return rest.Reply{}, err
	}
	receipt, err := a.Commands.SignIn.ChangePassword(r.Context(), r.Command(), present, next)
	if errors.Is(err, user.ErrBadPassword) { // A 401 would tell the app that its token has gone bad.
		err = domain.Invalid("current_password", "is wrong")
	}
	return message("Your password is changed, and your other sign-ins have ended.").Wrote(receipt), err
}
