// Package app wires the parts together, serves them and shuts them down.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/installation"
)

// Command holds the flags of `rollbook serve`.
type Command struct {
	installation.Flags `embed:""`
	Exposure           `embed:""`
	MailFlags          `embed:""`
	WebhookFlags       `embed:""`

	Listen   string     `default:"127.0.0.1:4000" placeholder:"HOST:PORT" help:"The address to serve on (${default})."`
	TLSCert  string     `name:"tls-cert" placeholder:"FILE" help:"Serve HTTPS with this PEM certificate chain."`
	TLSKey   string     `name:"tls-key" placeholder:"FILE" help:"The PEM private key of --tls-cert."`
	AdminKey string     `placeholder:"KEY" help:"Replace the admin key with this one, for good and on every instance."`
	FCMURL   string     `name:"fcm-url" default:"https://fcm.googleapis.com" placeholder:"URL" help:"Where Firebase Cloud Messaging is (${default})."`
	Demo     bool       `help:"Fill an empty installation with made-up users and their history."`
	LogLevel slog.Level `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error (${default})."`
}

// Help gives the long part of --help.
func (*Command) Help() string {
	return `It needs no flags: the first start sets up a private PostgreSQL in the data directory, and writes master.key and credentials.json there.
Back up master.key, as no data can be read without it. Pass secrets as variables, since other users of a machine can see flags.

Examples:

    rollbook serve
    rollbook serve --demo --data ~/rollbook-demo
    rollbook serve --listen :4000 --public-url https://id.example.com --trusted-proxies 10.0.0.0/8`
}

// Run serves until ctx ends, and then lets the requests in flight finish.
func (c *Command) Run(ctx context.Context, out io.Writer) error {
	logger, flush := newLogger(os.Stderr, c.LogLevel)
	defer flush()
	slog.SetDefault(logger)
	err := c.run(ctx, out, logger)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // It was stopped while it was starting.
	}
	return err
}

func (c *Command) run(ctx context.Context, out io.Writer, logger *slog.Logger) (err error) {
	if c.AdminKey != "" && len(c.AdminKey) < shortestAdminKey {
		return errShortAdminKey
	}
	if c.Demo && c.SMTPURL != "" {
		return errDemoMail
	}
	fcmURL, err := tenant.ParseIssuerURL(c.FCMURL)
	if err != nil {
		return fmt.Errorf("--fcm-url %w", err)
	}
	relay, err := c.relay()
	if err != nil {
		return err
	}
	courier, err := c.courier()
	if err != nil {
		return err
	}
	// The port comes first, so that a start that cannot serve changes nothing.
	listener, err := c.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	exposure, err := c.parse(listener.url())
	if err != nil {
		return err
	}
	store, err := installation.Open(ctx, c.Flags, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	fillDemo, err := c.needsDemo(ctx, store)
	if err != nil {
		return err
	}
	o := options{exposure: exposure, relay: relay, courier: courier, fcmURL: fcmURL}
	apps, err := supervise(store, logger, func(store *installation.Installation) (*app, error) {
		return startApp(ctx, store, o, logger)
	})
	if err != nil {
		return err
	}
	defer apps.stop()
	first, credentials := apps.current.Load(), installation.FirstCredentials(store.Master)
	if credentials.AdminKey, err = first.settleAdminKey(ctx, c.AdminKey); err != nil {
		return err
	}
	first.updateSavedAdminKey(credentials)

	return listener.serve(ctx, apps, logger, func(ctx context.Context) error {
		var saved bool
		open := func(ctx context.Context, a *app) (err error) {
			if err := a.recoverAdminKey(ctx, credentials.AdminKey); err != nil {
				return err
			}
			saved, err = a.open(ctx, credentials, fillDemo)
			return err
		}
		return apps.run(ctx, open, func() error {
			logger.Info("ready", "url", listener.url())
			hasBothSecrets := saved && credentials.AdminKey != ""
			return errors.Join(greet(out, listener.url(), store.Dir, hasBothSecrets), c.greetDemo(out, store.Dir))
		})
	})
}
