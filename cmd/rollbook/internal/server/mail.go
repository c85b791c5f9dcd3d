package server

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/outbox"
	"github.com/rollbook/rollbook/reactions"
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

// openPost sets a.post, and returns the background work that sends what it takes in.
func (a *app) openPost(relay *mail.Relay) (react func(context.Context)) {
	box := outbox.New(a.Writes, a.Master)
	if relay == nil {
		a.post = mail.New(box, mail.ToMailbox)
		a.logger.Info("no mail leaves, as --smtp-url is not set; read it at GET /admin/v1/mail")
	} else {
		a.post = mail.New(box, mail.ViaSMTP)
		a.logger.Info("mail leaves by SMTP", "server", relay.String())
	}
	return func(ctx context.Context) {
		if err := reactions.Run(ctx, reactions.Config{Outbox: box, Relay: relay, Logger: a.logger}); err != nil {
			a.logger.Error("reactions have stopped", "error", err)
		}
	}
}
