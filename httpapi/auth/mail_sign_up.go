package auth

import (
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

type verificationSent struct {
	Message   string `json:"message"`
	ExpiresIn int    `json:"expires_in" doc:"Seconds."`
}

func (a API) requestVerification(r *rest.Request, email user.Email) (*rest.Response[verificationSent], error) {
	err := a.Commands.SignIn.RequestSignUp(r.Context(), r.Command(), email)
	seconds := int(signin.VerificationLifetime / time.Second)
	return rest.Respond(verificationSent{"A verification email is on its way.", seconds}), err
}

// readAnyToken takes a blank token too, which gets a verdict like any other that is not valid.
var readAnyToken = input.Only("token", input.AsIs[string], schema.Doc("From the mailed link."))

type verdict struct {
	Valid bool       `json:"valid"`
	Email user.Email `json:"email,omitzero"`
	Error string     `json:"error,omitzero"`
}

func (a API) verifyToken(r *rest.Request, text string) (*rest.Response[verdict], error) {
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), text)
	if errors.Is(err, user.ErrBadLink) {
		return rest.Respond(verdict{Error: err.Error()}), nil
	}
	return rest.Respond(verdict{Valid: true, Email: link.Email}), err
}

func readSignUpPassword(f *input.Fields) linkAndPassword {
	defer f.IgnoreRest()
	return linkAndPassword{
		token: input.LinkToken(f),
		password: input.Required(f, "password", parseMixedPassword,
			input.ChosenPassword, schema.Doc("Not a common one. With an upper-case letter, a lower-case letter and a digit.")),
	}
}

func (a API) completeSignUp(r *rest.Request, link linkAndPassword) (*rest.Response[signedInReply], error) {
	return signedIn(a.Commands.SignIn.CompleteSignUp(r.Context(), r.Command(), link.token, link.password))
}

func parseMixedPassword(s string) (user.Password, error) {
	parsed, err := user.ParsePassword(s, 0)
	has := func(class func(rune) bool) bool { return strings.ContainsFunc(s, class) }
	if err == nil && (!has(unicode.IsUpper) || !has(unicode.IsLower) || !has(unicode.IsDigit)) {
		return "", errors.New("must contain an upper-case letter, a lower-case letter and a digit")
	}
	return parsed, err
}
