package page

import (
	"errors"
	"strconv"
	"unicode/utf8"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
)

// This file has the steps that signing in and the account pages share. Each adds to a page that has a Form.

// WithNewPassword adds the field in which users choose a password.
func WithNewPassword(p Page, minLength int) Page {
	p.Form.Fields = append(p.Form.Fields, Field{
		Name: "password", Type: "password", Label: "field.password", Hint: "field.password.hint",
		Autocomplete: "new-password", MinLength: minLength,
	})
	if p.Values == nil {
		p.Values = locale.Values{}
	}
	p.Values["min"] = strconv.Itoa(minLength)
	return p
}

// PasswordProblem says why a command refused a chosen password. It is empty for any other error.
func PasswordProblem(err error, typed string, minLength int) locale.Key {
	switch {
	case signin.PasswordProblem(err) == "":
		return ""
	case errors.Is(err, signin.ErrCommonPassword):
		return "error.password.common"
	case utf8.RuneCountInString(typed) < minLength:
		return "error.password.short"
	case domain.CheckText(typed) != nil:
		return "error.password.characters"
	}
	return "error.password.long"
}

// WithEnrolment adds the step that sets up an authenticator app: its key, also as a QR code, and the field "code".
func WithEnrolment(p Page, uri, secret string) Page {
	p.Text, p.QR, p.Codes = []locale.Key{"page.factor.enrol"}, uri, []string{secret}
	p.Form.Fields = append(p.Form.Fields, Field{
		Name: "code", Label: "page.factor.code", Autocomplete: "one-time-code", InputMode: "numeric",
	})
	return p
}
