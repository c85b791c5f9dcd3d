package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/ops/demo"
)

var errDemoMail = errors.New("--demo sends no mail out; drop --smtp-url, or unset ROLLBOOK_SMTP_URL")

// needsDemo reports whether a demo is to be filled. It refuses --demo on real data before any work on that data starts.
func (c *Command) needsDemo(ctx context.Context, store *installation.Installation) (bool, error) {
	if !c.Demo {
		return false, nil
	}
	return demo.Needed(ctx, store.Log)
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

// greetDemo speaks up without --demo too, so that nobody takes a demo for an empty installation.
func (c *Command) greetDemo(out io.Writer, dir datadir.Dir) (err error) {
	if _, missing := os.Stat(dir.DemoPath()); missing == nil {
		_, err = fmt.Fprintf(out, "This is a demo: its users and their past are made up. Their password and more keys are in %s\n", dir.DemoPath())
	} else if c.Demo {
		_, err = fmt.Fprintf(out, "This is a demo, but there is no %s: it was filled elsewhere, or its filling was cut short. "+
			"For a whole one, start on an empty installation.\n", dir.DemoPath())
	}
	return err
}
