package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
)

// bootstrap opens an app to requests. It runs again for each app that replaces the first.
type bootstrap struct {
	credentials            datadir.Credentials
	fillDemo, serveDemoApp bool
	publicURL              url.URL
	// credentialsSaved is set by open, if the data directory holds the credentials.
	credentialsSaved bool
}

// open waits for the read models, creates the default tenant or the demo if need be, and lets requests in.
func (b *bootstrap) open(ctx context.Context, a *app) error {
	if err := recoverKey(ctx, a.adminKeys, b.credentials.AdminKey); err != nil {
		return err
	}
	if err := recoverKey(ctx, a.metricsTokens, b.credentials.MetricsToken); err != nil {
		return err
	}
	if err := a.projector.CatchUp(ctx); err != nil {
		return err
	}
	_, err := a.queries.Tenants.Get(ctx, domain.System, tenant.DefaultID)
	firstStart := errors.Is(err, tenant.ErrNotFound)
	if err != nil && !firstStart {
		return err
	}
	if err := b.saveCredentials(a, firstStart); err != nil {
		return err
	}
	if firstStart {
		if err := b.createTenants(ctx, a); err != nil {
			return err
		}
	}
	if err := a.BindLog(ctx); err != nil {
		return err
	}
	if err := a.deliveries.AddDisabledFilters(ctx); err != nil {
		return err
	}
	if err := a.openErasureList(ctx); err != nil {
		return err
	}
	if b.serveDemoApp {
		if err := a.openDemoApp(ctx, b.publicURL); err != nil {
			return err
		}
	}
	a.opened.Store(true)
	return nil
}

// saveCredentials writes credentials.json at the first start, and again if it is missing beside master.key.
// A further instance, which was given the master key, keeps no secret on its disk.
func (b *bootstrap) saveCredentials(a *app, firstStart bool) error {
	_, err := os.Stat(a.Dir.CredentialsPath())
	b.credentialsSaved = err == nil
	lost := errors.Is(err, fs.ErrNotExist) && a.MasterKeyInDir
	if !firstStart && !lost {
		return nil
	}
	if err := a.Dir.Create(); err != nil {
		return err
	}
	if err := a.Dir.WriteCredentials(b.credentials); err != nil {
		return err
	}
	b.credentialsSaved = true
	return nil
}

func (b *bootstrap) createTenants(ctx context.Context, a *app) error {
	if b.fillDemo {
		if err := a.fillDemo(ctx, b.credentials.ClientSecret); err != nil {
			return err
		}
	}
	if err := a.commands.Tenants.EnsureDefault(ctx, b.credentials.ClientSecret); err != nil {
		return fmt.Errorf("cannot create the default client: %w", err)
	}
	return nil
}
