package auth

import (
	"errors"
	"net/http"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) requestVerification(r *rest.Request) (rest.Reply, error) {
	email, err := input.Only(r.Content, "email", user.ParseEmail)
	if err != nil {
		return rest.Reply{}, err
	}
	err = a.Commands.SignIn.RequestSignUp(r.Context(), r.Command(), email)
	return rest.JSON(http.StatusOK, struct {
		Message   string `json:"message"`
		ExpiresIn int    `json:"expires_in"`
	}{"A verification email is on its way.", int(signin.VerificationLifetime / time.Second)}), err
}

func (a API) verifyToken(r *rest.Request) (rest.Reply, error) {
	type verdict struct {
		Valid bool       `json:"valid"`
		Email user.Email `json:"email,omitzero"`
		Error string     `json:"error,omitzero"`
	}
	text, err := input.Only(r.Content, "token", input.AsIs)
	if err != nil {
		return rest.Reply{}, err
	}
	link, err := a.Commands.SignIn.CheckVerificationLink(r.Context(), text)
	if errors.Is(err, user.ErrBadLink) {
		return rest.JSON(http.StatusOK, verdict{Error: err.Error()}), nil
	}
	return rest.JSON(http.StatusOK, verdict{Valid: true, Email: link.Email}), err
}

func (a API) completeSignUp(r *rest.Request) (rest.Reply, error) {
	link, err := readLinkAndPassword(r, "password", parseMixedPassword)
	if err != nil {
		return rest.Reply{}, err
	}
	return signedIn(a.Commands.SignIn.CompleteSignUp(r.Context(), r.Command(), link.token, link.password))
}

func parseMixedPassword(s string) (user.Password, error) {
	parsed, err := user.ParsePassword(s, shortestPassword)
	has := func(class func(rune) bool) bool { return strings.ContainsFunc(s, class) }
	if err == nil && (!has(unicode.IsUpper) || !has(unicode.IsLower) || !has(unicode.IsDigit)) {
		return "", errors.New("must contain an upper-case letter, a lower-case letter and a digit")
	}
	return parsed, err
}
