package web

import (
	"bytes"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

type notice struct {
	rest.Success
	Message string `json:"message"`
}

type signUpRequest struct {
	email    user.Email
	password user.Password
	name     string
}

func readSignUp(f *input.Fields) signUpRequest {
	defer f.IgnoreRest()
	return signUpRequest{
		email:    input.Required(f, "email", user.ParseEmail, schema.Email),
		password: input.NewPassword(f, "password"),
		name:     input.Text(f, "displayName", user.ParseDisplayName).Value(),
	}
}

type signedUp struct {
	notice
	UID string `json:"uid"`
}

func (a API) signUp(r *rest.Request, request signUpRequest) (*rest.Response[signedUp], error) {
	id, receipt, err := a.Commands.SignIn.SignUp(r.Context(), r.Command(), request.email, request.password, request.name)
	reply := signedUp{notice{rest.Succeeded, "You are signed up. A verification email is on its way."}, id}
	return rest.Respond(reply).WithPosition(receipt), err
}

// emailOrOwn reads an email or, from an app that has a user signed in, a blank body that stands for theirs.
func (a API) emailOrOwn() rest.Input[user.Email] {
	in := rest.OptionalBody(input.OnlyEmail, schema.Require())
	in.Read = func(r *rest.Request) (user.Email, error) {
		if isBlank(r.Content) && a.Auth.User(authn.Options{Cookie: true})(r) == nil {
			return r.Me.Email, nil
		}
		return input.Read(r.Content, input.OnlyEmail)
	}
	return in
}

func (a API) resendVerification(r *rest.Request, email user.Email) (*rest.Response[notice], error) {
	err := a.Commands.SignIn.ResendVerification(r.Context(), r.Command(), email)
	return rest.Respond(notice{rest.Succeeded, "If this email awaits verification, a link is on its way."}), err
}

func isBlank(body []byte) bool { return len(bytes.Trim(body, " \t\r\n{}")) == 0 }

type verificationStatus struct {
	EmailVerified bool `json:"emailVerified"`
}

func (a API) checkVerification(r *rest.Request, email user.Email) (*rest.Response[verificationStatus], error) {
	verified, err := a.Commands.SignIn.IsEmailVerified(r.Context(), r.Command(), email)
	return rest.Respond(verificationStatus{verified}), err
}

type verification struct {
	token    string
	password user.Password
}

func readVerification(f *input.Fields) verification {
	return verification{
		token: input.LinkToken(f),
		password: input.Text(f, "password", input.Password(1), schema.MinLength(1),
			schema.Doc("The present password, or a new one, which is checked as at sign-up.")).Value(),
	}
}

type verifiedEmail struct {
	rest.Success
	Email       user.Email `json:"email"`
	HasPassword bool       `json:"hasPassword"`
}

func (a API) verifyEmail(r *rest.Request, v verification) (*rest.Response[verifiedEmail], error) {
	verified, err := a.Commands.SignIn.VerifyEmail(r.Context(), r.Command(), v.token, v.password)
	reply := verifiedEmail{rest.Succeeded, verified.User.Email, verified.User.PasswordHash != ""}
	return rest.Respond(reply).WithPosition(verified.Receipt), err
}
