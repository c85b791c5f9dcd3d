package app

import (
	"errors"

	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/outbox"
)

// MailFlags say how mail leaves.
type MailFlags struct {
	SMTPURL    string `name:"smtp-url" placeholder:"URL" help:"Send mail through smtp://user:password@host:587 or smtps://…. Without it, mail stays in the built-in mailbox."`
	SMTPCAFile string `name:"smtp-ca-file" placeholder:"FILE" help:"Trust these PEM certificates for the SMTP server, in place of the system's."`
	MailFrom   string `placeholder:"ADDRESS" help:"The sender for clients that have none of their own. --smtp-url needs it."`

	OAuthTokenURL     string `name:"smtp-oauth-token-url" placeholder:"URL" help:"Sign in to the SMTP server with XOAUTH2, with access tokens from this endpoint."`
	OAuthClientID     string `name:"smtp-oauth-client-id" placeholder:"ID" help:"The OAuth client that asks for those tokens."`
	OAuthClientSecret string `name:"smtp-oauth-client-secret" placeholder:"SECRET" help:"That client's secret."`
	OAuthScope        string `name:"smtp-oauth-scope" placeholder:"SCOPE" help:"The scope to ask for. Exchange Online needs https://outlook.office365.com/.default."`
}

// relay returns the SMTP server, or nil if none is set.
func (f MailFlags) relay() (*mail.Relay, error) {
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
