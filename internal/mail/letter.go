package mail

import (
	"github.com/rollbook/rollbook/domain/tenant"

	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/domain/user"
)

// Kind is what a letter is for.
type Kind string

// The kinds of letter. Code carries a code, and the others a link.
const (
	SignUp      Kind = "sign-up"
	VerifyEmail Kind = "verify-email"
	ResetWeb    Kind = "reset-web"
	ResetApp    Kind = "reset-app"
	Code        Kind = "code"
)

// Letter is a request to write to someone.
type Letter struct {
	Kind Kind
	// Owner is the stream name of the user whom the letter concerns, or empty if there is none yet.
	Tenant, Owner string
	To            user.Email
	// From is the tenant's sender, as tenant.ParseSender takes it, or empty for the operator's.
	From string
	// Service is the tenant's display name. The tenant's id stands in for an empty one.
	Service    string
	Link, Code string
	// NotMeLink, unless empty, is where the recipient goes if someone else signed up with their address.
	NotMeLink string
	// Lifetime is how long the link or code lasts.
	Lifetime time.Duration
}

func (l Letter) write(now time.Time) (Message, error) {
	if err := l.check(); err != nil {
		return Message{}, err
	}
	service := cmp.Or(asName(l.Service), l.Tenant)
	p := page{
		wording: wordings[l.Kind].naming(service), Service: service,
		Link: l.Link, NotMeLink: l.NotMeLink, Code: l.Code, Lifetime: inWords(l.Lifetime),
	}
	text, html, err := p.render()
	return Message{From: l.From, Service: service, To: l.To, Subject: p.Subject, Text: text, HTML: html, Time: now}, err
}

func (l Letter) check() error {
	if _, err := user.ParseEmail(string(l.To)); err != nil {
		return fmt.Errorf("its recipient %w", err)
	}
	if _, err := tenant.ParseSender(l.From); err != nil && l.From != "" {
		return fmt.Errorf("its sender %w", err)
	}
	switch _, known := wordings[l.Kind]; {
	case !known:
		return errors.New("there is no such kind")
	case l.Lifetime <= 0:
		return errors.New("it needs a lifetime")
	case l.Kind == Code && l.Code == "":
		return errors.New("it needs a code")
	case l.Kind != Code && !safeLink(l.Link):
		return errors.New("it needs a link that is an absolute URL of a page or an app")
	}
	return nil
}

// asName keeps a name from adding lines to a header or a text, from turning the text after it
// around, and from being decoded as an encoded word (RFC 2047).
func asName(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
	})
	return strings.ReplaceAll(strings.Join(words, " "), "=?", "= ?")
}
