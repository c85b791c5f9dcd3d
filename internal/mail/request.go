package mail

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Request holds what is needed to render one email.
type Request struct {
	// ID, unless zero, is the email's id in the outbox.
	ID   uuid.UUID
	Kind Kind
	// Owner is the stream name of the user whom the email concerns, or empty if there is none yet.
	Tenant, Owner string
	To            user.Email
	// Settings are the tenant's, for its sender, name, brand and texts.
	Settings tenant.Settings
	// Languages holds the recipient's own choices and then their Accept-Language header, as far as they are known.
	Languages  []string
	Link, Code string
	// NotMeLink, unless empty, is where the recipient goes if someone else signed up with their address.
	NotMeLink string
	// Values fills the placeholders of the kind's texts.
	Values locale.Values
	// Lifetime is how long the link or code lasts, and how long the email may wait for delivery.
	Lifetime time.Duration
}

func (r Request) render(now time.Time) (Message, error) {
	if err := r.check(); err != nil {
		return Message{}, err
	}
	c, err := r.translate()
	if err != nil {
		return Message{}, err
	}
	text, html, err := c.render()
	return Message{
		From: r.Settings.Site.MailFrom, Service: c.Service, To: r.To, Subject: c.Subject, Text: text, HTML: html, Time: now,
	}, err
}

func (r Request) translate() (content, error) {
	config := r.Settings.Locale(r.Tenant)
	config.Service = cmp.Or(sanitizeName(config.Service), r.Tenant)
	p := config.Printer(r.Languages...)
	values := locale.Values{"duration": p.Duration(r.Lifetime)}
	for name, value := range r.Values {
		values[name] = sanitizeName(value)
	}
	text := func(key locale.Key) string { return p.Text(key, values) }

	c := content{
		Language: p.Language(), Direction: p.Direction(),
		Service: config.Service, Logo: r.Settings.Brand.LogoURL, Colors: r.Settings.Brand.Palette(),
		Subject: sanitizeName(text(r.Kind.key("subject"))),
		Lead:    text(r.Kind.key("lead")), Otherwise: text(r.Kind.key("otherwise")),
	}
	switch kinds[r.Kind].carries {
	case aLink:
		c.Link, c.Action = r.Link, text(r.Kind.key("action"))
		c.CopyLink, c.Expires = text("mail.copy-link"), text("mail.link-expires")
	case aCode:
		c.Code, c.Expires = r.Code, text("mail.code-expires")
	case noSecret:
	}
	if r.NotMeLink != "" {
		c.NotMeLink, c.NotMeLead, c.NotMeAction = r.NotMeLink, text("mail.not-me.lead"), text("mail.not-me.action")
	}
	if values["organisation"] != "" {
		// A stranger may have chosen the name, so it is quoted and stays out of the subject.
		c.Lead += " " + text("mail.join-organisation.name")
	}
	return c, p.Err()
}

func (r Request) check() error {
	if _, err := user.ParseEmail(string(r.To)); err != nil {
		return fmt.Errorf("its recipient %w", err)
	}
	from := r.Settings.Site.MailFrom
	if _, err := tenant.ParseSender(from); err != nil && from != "" {
		return fmt.Errorf("its sender %w", err)
	}
	switch kind, known := kinds[r.Kind]; {
	case !known:
		return errors.New("there is no such kind")
	case r.Lifetime <= 0:
		return errors.New("it needs a lifetime")
	case kind.carries == aCode && r.Code == "":
		return errors.New("it needs a code")
	case kind.carries == aLink && !safeLink(r.Link):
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
