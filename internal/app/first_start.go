package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
)

// open waits for the read models, creates the default tenant or the demo if need be, and lets requests in.
// It reports whether the data directory holds the credentials.
func (a *app) open(ctx context.Context, credentials datadir.Credentials, fillDemo bool) (saved bool, err error) {
	if err := a.projector.CatchUp(ctx); err != nil {
		return false, err
	}
	_, err = a.queries.Tenants.Get(ctx, domain.System, tenant.DefaultID)
	first := errors.Is(err, tenant.ErrNotFound)
	if err != nil && !first {
		return false, err
	}
	_, err = os.Stat(a.Dir.CredentialsPath())
	saved = err == nil
	// A further instance, which was given the master key, keeps no secret on its disk.
	if first || (errors.Is(err, fs.ErrNotExist) && a.MasterKeyInDir) {
		if err := a.Dir.Create(); err != nil {
			return false, err
		}
		if err := a.Dir.WriteCredentials(credentials); err != nil {
			return false, err
		}
		saved = true
	}
	if first && fillDemo {
		if err := a.fillDemo(ctx, credentials.ClientSecret); err != nil {
			return false, err
		}
	}
	if first {
		if err := a.commands.Tenants.EnsureDefault(ctx, credentials.ClientSecret); err != nil {
			return false, fmt.Errorf("cannot create the default client: %w", err)
		}
	}
	if err := a.BindLog(ctx); err != nil {
		return false, err
	}
	if err := a.deliveries.AddDisabledFilters(ctx); err != nil {
		return false, err
	}
	a.opened.Store(true)
	return saved, nil
}

// greet prints commands to paste. They read the credentials from their file, so that no secret lands in a log.
func greet(out io.Writer, url string, dir datadir.Dir, saved bool) error {
	if !saved {
		_, err := fmt.Fprintf(out, "Rollbook is ready at %s\n", url)
		return err
	}
	_, err := fmt.Fprintf(out, `
Rollbook is ready at %[1]s
The default client's secret and the admin key are in %[2]s
Either signs you in to the console, at %[1]s/console

Get a token, create a user and find her:

  TOKEN=$(curl -s %[1]s/api/client/token -d @%[3]s | cut -d'"' -f4)
  curl -s %[1]s/api/client/default/users -H "ClientToken: $TOKEN" \
    -d '{"email":"ada@example.com","password":"correct horse","firstName":"Ada","lastName":"Example","attributes":{"plan":"pro"}}'
  curl -s '%[1]s/api/client/default/users?attributeKey=plan&attributeValue=pro' -H "ClientToken: $TOKEN"

`, url, dir.CredentialsPath(), shellQuote(dir.CredentialsPath()))
	return err
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
