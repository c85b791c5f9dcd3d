// Package apps reads the apps that sign a tenant's users in. Nothing is cached, so a change shows at once on every instance.
package apps

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/tenants"
)

// ErrBadSecret refuses an unknown app and a wrong secret alike.
var ErrBadSecret = domain.Errorf(domain.CodeUnauthenticated, "the app's id or secret is not valid")

// Service runs the queries.
type Service struct {
	lookups *pg.Pipeline
	tenants *tenants.Service
}

// New returns a Service.
func New(lookups *pg.Pipeline, tenants *tenants.Service) *Service {
	return &Service{lookups: lookups, tenants: tenants}
}

// Find returns the app that a request names, or app.ErrNotFound. It takes any text, and authorises nobody.
func (s *Service) Find(ctx context.Context, tenantID, id string) (app.App, error) {
	if !tenant.ValidID(tenantID) || domain.CheckText(id) != nil {
		return app.App{}, app.ErrNotFound
	}
	found, err := s.apps(ctx, `tenant = $1 AND id = $2`, tenantID, id)
	if len(found) == 0 {
		return app.App{}, cmp.Or(err, app.ErrNotFound)
	}
	return found[0], nil
}

// Authenticate returns the confidential app that has an id and a secret, or ErrBadSecret.
func (s *Service) Authenticate(ctx context.Context, tenantID, id, secret string) (app.App, error) {
	found, err := s.Find(ctx, tenantID, id)
	switch {
	case err != nil && domain.CodeOf(err) != domain.CodeNotFound:
		return app.App{}, err
	case !found.AcceptsSecret(secret, time.Now()):
		return app.App{}, ErrBadSecret
	}
	return found, nil
}

// Get returns an app to a caller who manages the tenant.
func (s *Service) Get(ctx context.Context, caller domain.Caller, tenantID, id string) (app.App, error) {
	if err := s.authorize(ctx, caller, tenantID); err != nil {
		return app.App{}, err
	}
	return s.Find(ctx, tenantID, id)
}

// List returns all of a tenant's apps, oldest first.
func (s *Service) List(ctx context.Context, caller domain.Caller, tenantID string) ([]app.App, error) {
	if err := s.authorize(ctx, caller, tenantID); err != nil {
		return nil, err
	}
	return s.apps(ctx, `tenant = $1 ORDER BY version`, tenantID)
}

// authorize also refuses a tenant that does not exist.
func (s *Service) authorize(ctx context.Context, caller domain.Caller, tenantID string) error {
	if err := caller.Authorize(domain.ManageTenants, tenantID); err != nil {
		return err
	}
	_, err := s.tenants.Get(ctx, caller, tenantID)
	return err
}

func (s *Service) apps(ctx context.Context, where string, args ...any) ([]app.App, error) {
	found, err := pg.Lookup(ctx, s.lookups, `
		SELECT id, kind, settings, revision, created_at, updated_at, (
			SELECT json_agg(json_build_object('Hash', s.hash, 'ExpiresAt', s.expires_at) ORDER BY s.version)
			FROM rollbook_apps.secrets s WHERE s.tenant = a.tenant AND s.app = a.id)
		FROM rollbook_apps.apps a WHERE `+where,
		args, func(from pgx.CollectableRow) (a app.App, err error) {
			err = from.Scan(&a.ID, &a.Kind, &a.Settings, &a.Revision, &a.CreatedAt, &a.UpdatedAt, &a.Secrets)
			return a, err
		})
	if err != nil {
		return nil, fmt.Errorf("read apps: %w", err)
	}
	return found, nil
}
