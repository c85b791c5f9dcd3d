package page

import (
	"errors"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// ErrLapsed refuses a sign-in that was started too long ago, or whose address is damaged.
var ErrLapsed = domain.Errorf(domain.CodeGone, "this sign-in has expired; start again from the app")

// knownErrors have words of their own. Any other is explained by its status.
var knownErrors = []struct {
	err         error
	title, text locale.Key
}{
	{ErrLapsed, "error.lapsed.title", "error.lapsed.text"},
	{tenant.ErrSuspended, "error.suspended.title", "error.suspended.text"},
	{tenant.ErrDeleted, "error.closed.title", "error.closed.text"},
	{user.ErrBadLink, "error.link.title", "error.link.text"},
	{account.ErrBadInvitation, "error.invitation.title", "error.invitation.text"},
	{tenant.ErrIssuerRequired, "error.title", "error.issuer-required"},
	{user.ErrEmailTaken, "error.title", "error.email-taken"},
}

// Envelope shows an error as a page.
func (a Audience) Envelope(status int, e *domain.Error) rest.Reply {
	return a.Reply(ForError(status, e))
}

// ForError returns the page that explains an error.
func ForError(status int, e error) Page {
	for _, known := range knownErrors {
		if errors.Is(e, known.err) {
			return Page{Status: status, Title: known.title, Text: []locale.Key{known.text}}
		}
	}
	return Page{Status: status, Title: "error.title", Text: []locale.Key{explain(status)}, Detail: asSentence(e.Error())}
}

func explain(status int) locale.Key {
	switch status {
	case http.StatusUnauthorized:
		return "error.unauthenticated"
	case http.StatusForbidden:
		return "error.forbidden"
	case http.StatusNotFound, http.StatusGone:
		return "error.not-found"
	case http.StatusConflict, http.StatusPreconditionFailed:
		return "error.conflict"
	case http.StatusTooManyRequests, http.StatusLocked:
		return "error.throttled"
	case http.StatusInternalServerError, http.StatusServiceUnavailable:
		return "error.unavailable"
	}
	return "error.invalid"
}

func asSentence(message string) string {
	_, size := utf8.DecodeRuneInString(message)
	return strings.ToUpper(message[:size]) + message[size:] + "."
}
