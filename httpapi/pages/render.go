package pages

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"html/template"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string

	layout = template.Must(template.New("page").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(pageCSS) },
	}).Parse(pageHTML))
	styleHash = sha256.Sum256([]byte(pageCSS))
	policy    = "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(styleHash[:]) + "'; " +
		"form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)

type page struct {
	Title, Text, Note string
	Form              *form
	// NotMeToken, unless empty, is the verification token with which the page offers "This was not me".
	NotMeToken string
}

type form struct {
	Email                  user.Email
	Token, Button, Problem string
	// MinPassword is the fewest characters of the new password. A form that sets none has zero.
	MinPassword int
	// SignIn asks for the present password, and offers a reset link.
	SignIn bool
}

// refusing shows the page's form again, with what is wrong with the password.
func (p page) refusing(problem error) rest.Reply {
	p.Form.Problem = "The password " + problem.Error() + "."
	return p.reply(http.StatusBadRequest)
}

// reply keeps the token, which is in the page's address, out of Referer headers.
func (p page) reply(status int) rest.Reply {
	return rest.HTML(status, layout, p).With("Content-Security-Policy", policy).With("Referrer-Policy", "no-referrer")
}

// Envelope shows an error as a page.
func Envelope(status int, e *domain.Error) rest.Reply {
	if errors.Is(e, user.ErrBadLink) {
		return page{
			Title: "This link no longer works",
			Text: "It has expired or was already used. If you have just used it, sign in. " +
				"Otherwise, ask for a new one in the app.",
		}.reply(status)
	}
	if errors.Is(e, account.ErrBadInvitation) {
		return page{
			Title: "This invitation no longer works",
			Text: "It has expired, was revoked or was already used. If you have just accepted it, sign in to the app. " +
				"Otherwise, ask for a new one.",
		}.reply(status)
	}
	return page{Title: "That did not work", Text: asSentence(e.Message)}.reply(status)
}

func asSentence(message string) string {
	_, size := utf8.DecodeRuneInString(message)
	return strings.ToUpper(message[:size]) + message[size:] + "."
}
