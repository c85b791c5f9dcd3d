// Package app wires the parts together, serves them and shuts them down.
//
// Serve binds the port and opens the installation. A supervisor then runs one app at a time: startApp builds it,
// bootstrap opens it to requests, and it is replaced whole when the database may have lost commits.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

const maxAccessLogDays = 36500

// Config is how a server is run. Errors about it name the flags of `rollbook serve`.
type Config struct {
	Installation installation.Config
	Exposure     ExposureConfig
	Mail         MailConfig
	Webhooks     WebhookConfig

	Listen          string
	TLSCert, TLSKey string
	// AdminKey and MetricsToken replace the installation's, unless they are empty.
	AdminKey, MetricsToken string
	FCMURL                 string
	// AccessLogDays is how long the access log keeps an entry.
	AccessLogDays int
	// Demo fills an empty installation with made-up users, and serves an app that they can sign in to.
	Demo     bool
	LogLevel slog.Level
}

// Serve runs a server until ctx ends, and then lets the requests in flight finish.
// It logs to standard error, and prints a banner to out once it is ready.
func Serve(ctx context.Context, c Config, out io.Writer) error {
	logger, flush := newLogger(os.Stderr, c.LogLevel)
	defer flush()
	slog.SetDefault(slog.New(withoutOIDCLibrary{logger.Handler()}))
	err := serve(ctx, c, out, logger)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // It was stopped while it was starting.
	}
	return err
}

func serve(ctx context.Context, c Config, out io.Writer, logger *slog.Logger) (err error) {
	// Everything is checked, and the port is bound, before the installation is opened.
	// So a start that cannot serve changes nothing.
	opts, err := c.options()
	if err != nil {
		return err
	}
	listener, err := c.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	if opts.exposure, err = c.Exposure.parse(listener.url()); err != nil {
		return err
	}

	inst, err := installation.Open(ctx, c.Installation, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()
	boot := bootstrap{
		credentials: installation.FirstCredentials(inst.Master), serveDemoApp: c.Demo, publicURL: opts.publicURL,
	}
	if boot.fillDemo, err = c.needsDemo(ctx, inst); err != nil {
		return err
	}

	apps, err := supervise(inst, logger, func(inst *installation.Installation) (*app, error) {
		return startApp(ctx, inst, opts, logger)
	})
	if err != nil {
		return err
	}
	defer apps.stop()
	first := apps.current.Load()
	if boot.credentials, err = first.resolveKeys(ctx, c, boot.credentials); err != nil {
		return err
	}
	first.updateSavedKeys(boot.credentials)

	ready := func() error {
		paceCollector()
		logger.Info("ready", "url", listener.url())
		hasBothSecrets := boot.credentialsSaved && boot.credentials.AdminKey != ""
		return errors.Join(
			printBanner(out, listener.url(), inst.Dir, hasBothSecrets),
			c.printDemoNotice(out, inst.Dir),
			printDemoApp(out, apps.current.Load().demoApp.Load(), inst.Dir),
		)
	}
	return listener.serve(ctx, apps, logger, func(ctx context.Context) error {
		return apps.run(ctx, boot.open, ready)
	})
}

// options checks the Config, and builds what every app shares. The exposure is left out, as it needs the port.
func (c Config) options() (opts options, err error) {
	if err := c.checkKeys(); err != nil {
		return opts, err
	}
	if c.Demo && c.Mail.SMTPURL != "" {
		return opts, errDemoMail
	}
	if c.AccessLogDays < 1 || c.AccessLogDays > maxAccessLogDays {
		return opts, fmt.Errorf("--access-log-days must be from 1 to %d", maxAccessLogDays)
	}
	opts.accessBuffer, opts.accessRetention = &accesslog.Buffer{}, time.Duration(c.AccessLogDays)*24*time.Hour
	if opts.fcmURL, err = tenant.ParseIssuerURL(c.FCMURL); err != nil {
		return opts, fmt.Errorf("--fcm-url %w", err)
	}
	if opts.relay, err = c.Mail.relay(); err != nil {
		return opts, err
	}
	opts.courier, err = c.Webhooks.courier()
	return opts, err
}
