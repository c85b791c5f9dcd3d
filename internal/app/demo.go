package app

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/ops/demo"
)

var errDemoMail = errors.New("--demo sends no mail out; drop --smtp-url, or unset ROLLBOOK_SMTP_URL")

// needsDemo reports whether a demo is to be filled. It refuses --demo on real data before any work on that data starts.
func (c Config) needsDemo(ctx context.Context, inst *installation.Installation) (bool, error) {
	if !c.Demo {
		return false, nil
	}
	return demo.Needed(ctx, inst.Log)
}

func (a *app) fillDemo(ctx context.Context, clientSecret string) error {
	a.logger.Info("filling the demo, which takes a few seconds")
	// A signal waits for the end, as half a demo cannot be finished later.
	secrets, err := demo.Fill(context.WithoutCancel(ctx), a.commandsConfig, clientSecret)
	if err != nil {
		return err
	}
	return a.Dir.WriteDemo(secrets)
}
