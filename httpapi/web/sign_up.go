package web

import (
	"bytes"
	"net/http"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const shortestPassword = 6

type notice struct {
	success
	Message string `json:"message"`
}

func (a API) signUp(r *rest.Request) (rest.Reply, error) {
	var displayName string
	login, err := input.Read(r.Content, func(f *input.Fields) input.Login {
		defer f.IgnoreRest()
		displayName = input.Text(f, "displayName", user.ParseDisplayName).Value()
		return input.Login{
			Email: input.Required(f, "email", user.ParseEmail), Password: input.Required(f, "password", input.Password(shortestPassword)),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	id, receipt, err := a.Commands.SignIn.SignUp(r.Context(), r.Command(), login.Email, login.Password, displayName)
	return rest.JSON(http.StatusOK, struct {
		notice
		UID string `json:"uid"`
	}{notice{success{true}, "You are signed up. A verification email is on its way."}, id}).Wrote(receipt), err
}

// resendVerification takes an email or, from an app that has a user signed in, none.
func (a API) resendVerification(r *rest.Request) (rest.Reply, error) {
	email, err := input.Only(r.Content, "email", user.ParseEmail)
	if err != nil && isBlank(r.Content) && a.Auth.User(authn.Way{Cookie: true})(r) == nil {
		email, err = r.Me.Email, nil
	}
	if err != nil {
		return rest.Reply{}, err
	}
	err = a.Commands.SignIn.ResendVerification(r.Context(), r.Command(), email)
	return rest.JSON(http.StatusOK, notice{success{true}, "If this email awaits verification, a link is on its way."}), err
}

func isBlank(body []byte) bool { return len(bytes.Trim(body, " \t\r\n{}")) == 0 }

func (a API) checkVerification(r *rest.Request) (rest.Reply, error) {
	email, err := input.Only(r.Content, "email", user.ParseEmail)
	if err != nil {
		return rest.Reply{}, err
	}
	verified, err := a.Commands.SignIn.IsEmailVerified(r.Context(), r.Command(), email)
	return rest.JSON(http.StatusOK, struct {
		EmailVerified bool `json:"emailVerified"`
	}{verified}), err
}

func (a API) verifyEmail(r *rest.Request) (rest.Reply, error) {
	var password user.Password
	token, err := input.Read(r.Content, func(f *input.Fields) string {
		password = input.Text(f, "password", input.Password(shortestPassword)).Value()
		return input.Required(f, "token", input.NotBlank)
	})
	if err != nil {
		return rest.Reply{}, err
	}
	verified, err := a.Commands.SignIn.VerifyEmail(r.Context(), r.Command(), token, password)
	return rest.JSON(http.StatusOK, struct {
		success
		Email       user.Email `json:"email"`
		HasPassword bool       `json:"hasPassword"`
	}{success{true}, verified.User.Email, verified.User.PasswordHash != ""}).Wrote(verified.Receipt), err
}
