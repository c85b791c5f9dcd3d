package mail

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Kind is what an email is for.
type Kind string

// The kinds of email. Code carries a code, and the others a link.
const (
	SignUp      Kind = "sign-up"
	VerifyEmail Kind = "verify-email"
	ResetWeb    Kind = "reset-web"
	ResetApp    Kind = "reset-app"
	SetPassword Kind = "set-password"
	Code        Kind = "code"

	JoinOrganisation Kind = "join-organisation"
)

// Request holds what is needed to render one email.
type Request struct {
	// ID, unless zero, is the email's id in the outbox.
	ID   uuid.UUID
	Kind Kind
	// Owner is the stream name of the user whom the email concerns, or empty if there is none yet.
	Tenant, Owner string
	To            user.Email
	// From is the tenant's sender, as tenant.ParseSender takes it, or empty for the operator's.
	From string
	// Service is the tenant's display name. The tenant's id stands in for an empty one.
	Service    string
	Link, Code string
	// NotMeLink, unless empty, is where the recipient goes if someone else signed up with their address.
	NotMeLink string
	// Organisation is the name of the one that an invitation is to, if it has a name.
	Organisation string
	// Lifetime is how long the link or code lasts.
	Lifetime time.Duration
}

func (r Request) render(now time.Time) (Message, error) {
	if err := r.check(); err != nil {
		return Message{}, err
	}
	service := cmp.Or(sanitizeName(r.Service), r.Tenant)
	p := page{
		wording: wordings[r.Kind].naming(service), Service: service,
		Link: r.Link, NotMeLink: r.NotMeLink, Code: r.Code, Lifetime: formatDuration(r.Lifetime),
	}
	if name := sanitizeName(r.Organisation); name != "" {
		// A stranger may have chosen the name, so it is quoted and stays out of the subject.
		p.Lead += " It is called “" + name + "”."
	}
	text, html, err := p.render()
	return Message{From: r.From, Service: service, To: r.To, Subject: p.Subject, Text: text, HTML: html, Time: now}, err
}

func (r Request) check() error {
	if _, err := user.ParseEmail(string(r.To)); err != nil {
		return fmt.Errorf("its recipient %w", err)
	}
	if _, err := tenant.ParseSender(r.From); err != nil && r.From != "" {
		return fmt.Errorf("its sender %w", err)
	}
	switch _, known := wordings[r.Kind]; {
	case !known:
		return errors.New("there is no such kind")
	case r.Lifetime <= 0:
		return errors.New("it needs a lifetime")
	case r.Kind == Code && r.Code == "":
		return errors.New("it needs a code")
	case r.Kind != Code && !safeLink(r.Link):
		return errors.New("it needs a link that is an absolute URL of a page or an app")
	}
	return nil
}

// sanitizeName keeps a name from adding lines to a header or a text, from reversing the direction of
// the text after it, and from being decoded as an encoded word (RFC 2047).
func sanitizeName(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
	})
	return strings.ReplaceAll(strings.Join(words, " "), "=?", "= ?")
}
