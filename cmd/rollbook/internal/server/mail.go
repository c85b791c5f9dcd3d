package server

import (
	"errors"

	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/outbox"
)

// MailFlags say how mail leaves.
type MailFlags struct {
	SMTPURL    string `name:"smtp-url" placeholder:"URL" help:"Send mail through smtp://user:password@host:587 or smtps://…. Without it, mail stays in the built-in mailbox."`
	SMTPCAFile string `name:"smtp-ca-file" placeholder:"FILE" help:"Trust these PEM certificates for the SMTP server, in place of the system's."`
	MailFrom   string `placeholder:"ADDRESS" help:"The sender for clients that have none of their own. --smtp-url needs it."`
}

// relay returns the SMTP server, or nil if none is set.
func (f MailFlags) relay() (*mail.Relay, error) {
	switch {
	case f.SMTPURL != "":
		return mail.NewRelay(mail.RelayConfig{URL: f.SMTPURL, CAFile: f.SMTPCAFile, From: f.MailFrom})
	case f.SMTPCAFile != "":
		return nil, errors.New("--smtp-ca-file needs --smtp-url")
	}
	return nil, nil
}

// openPost sets a.post, and returns the outbox that it fills.
func (a *app) openPost(relay *mail.Relay) *outbox.Outbox {
	box := outbox.New(a.Writes, a.Master)
	if relay == nil {
		a.post = mail.New(box, mail.ToMailbox)
		a.logger.Info("no mail leaves, as --smtp-url is not set; read it at GET /admin/v1/mail")
	} else {
		a.post = mail.New(box, mail.ViaSMTP)
		a.logger.Info("mail leaves by SMTP", "server", relay.String())
	}
	return box
}
