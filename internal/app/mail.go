package app

import (
	"errors"

	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/outbox"
)

// MailConfig says how mail is sent.
type MailConfig struct {
	SMTPURL    string
	SMTPCAFile string
	MailFrom   string

	OAuthTokenURL     string
	OAuthClientID     string
	OAuthClientSecret string
	OAuthScope        string
}

// relay returns the SMTP server, or nil if none is set.
func (f MailConfig) relay() (*mail.Relay, error) {
	oauth := mail.OAuthConfig{
		TokenURL: f.OAuthTokenURL, ClientID: f.OAuthClientID, ClientSecret: f.OAuthClientSecret, Scope: f.OAuthScope,
	}
	switch {
	case f.SMTPURL != "":
		return mail.NewRelay(mail.RelayConfig{URL: f.SMTPURL, CAFile: f.SMTPCAFile, From: f.MailFrom, OAuth: oauth})
	case f.SMTPCAFile != "":
		return nil, errors.New("--smtp-ca-file needs --smtp-url")
	case oauth != mail.OAuthConfig{}:
		return nil, errors.New("the --smtp-oauth flags need --smtp-url")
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
