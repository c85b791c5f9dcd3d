package main

import (
	"context"
	"io"
	"log/slog"

	"github.com/rollbook/rollbook/internal/app"
)

type serveCommand struct {
	Installation installationFlags `embed:""`
	Exposure     exposureFlags     `embed:""`
	Mail         mailFlags         `embed:""`
	Webhooks     webhookFlags      `embed:""`

	Listen       string     `default:"127.0.0.1:4000" placeholder:"HOST:PORT" help:"The address to serve on (${default})."`
	TLSCert      string     `name:"tls-cert" placeholder:"FILE" help:"Serve HTTPS with this PEM certificate chain."`
	TLSKey       string     `name:"tls-key" placeholder:"FILE" help:"The PEM private key of --tls-cert."`
	AdminKey     string     `placeholder:"KEY" help:"Replace the admin key with this one, for good and on every instance."`
	MetricsToken string     `placeholder:"TOKEN" help:"Replace the token of /metrics with this one, for good and on every instance."`
	FCMURL       string     `name:"fcm-url" default:"https://fcm.googleapis.com" placeholder:"URL" help:"Where Firebase Cloud Messaging is (${default})."`
	Demo         bool       `help:"Fill an empty installation with made-up users and their history, and serve an app to sign in to."`
	LogLevel     slog.Level `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error (${default})."`

	AccessLogDays int `default:"365" placeholder:"DAYS" help:"How long the access log keeps an entry (${default})."`
}

type exposureFlags struct {
	PublicURL      string   `name:"public-url" placeholder:"URL" help:"Where people reach this server, for mailed links and tokens. By default the --listen address."`
	TrustedProxies []string `placeholder:"CIDR" help:"Believe X-Forwarded-For from these networks or addresses."`
}

type mailFlags struct {
	SMTPURL    string `name:"smtp-url" placeholder:"URL" help:"Send mail through smtp://user:password@host:587 or smtps://…. Without it, mail stays in the built-in mailbox."`
	SMTPCAFile string `name:"smtp-ca-file" placeholder:"FILE" help:"Trust these PEM certificates for the SMTP server, in place of the system's."`
	MailFrom   string `placeholder:"ADDRESS" help:"The sender for clients that have none of their own. --smtp-url needs it."`

	OAuthTokenURL     string `name:"smtp-oauth-token-url" placeholder:"URL" help:"Sign in to the SMTP server with XOAUTH2, with access tokens from this endpoint."`
	OAuthClientID     string `name:"smtp-oauth-client-id" placeholder:"ID" help:"The OAuth client that asks for those tokens."`
	OAuthClientSecret string `name:"smtp-oauth-client-secret" placeholder:"SECRET" help:"That client's secret."`
	OAuthScope        string `name:"smtp-oauth-scope" placeholder:"SCOPE" help:"The scope to ask for. Exchange Online needs https://outlook.office365.com/.default."`
}

type webhookFlags struct {
	WebhookAllowNetworks   []string `placeholder:"CIDR" help:"Let webhooks reach these networks or addresses, though they are not public."`
	WebhookFollowRedirects bool     `help:"Let webhooks follow redirects."`
}

func (*serveCommand) Help() string {
	return `It needs no flags: the first start sets up a private PostgreSQL in the data directory, and writes master.key and credentials.json there.
Back up master.key, as no data can be read without it. Pass secrets as variables, since other users of a machine can see flags.

Examples:

    rollbook serve
    rollbook serve --demo --data ~/rollbook-demo
    rollbook serve --listen :4000 --public-url https://id.example.com --trusted-proxies 10.0.0.0/8`
}

func (c *serveCommand) Run(ctx context.Context, out io.Writer) error {
	return app.Serve(ctx, app.Config{
		Installation: c.Installation.config(),
		Exposure:     app.ExposureConfig(c.Exposure),
		Mail:         app.MailConfig(c.Mail),
		Webhooks:     app.WebhookConfig(c.Webhooks),
		Listen:       c.Listen,
		TLSCert:      c.TLSCert,
		TLSKey:       c.TLSKey,
		AdminKey:     c.AdminKey,
		MetricsToken: c.MetricsToken,
		FCMURL:       c.FCMURL,
		Demo:         c.Demo,
		LogLevel:     c.LogLevel,

		AccessLogDays: c.AccessLogDays,
	}, out)
}
