package apps

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var errStale = domain.Errorf(domain.CodeStale, "the app has changed since you read it")

// Patch merges a patch into an app's settings.
func (s *Service) Patch(ctx context.Context, req command.Request, ref Ref, patch app.Patch) (Result, error) {
	return s.changeApp(ctx, req, ref, func(a app.App) ([]domain.Event, error) { return a.Patch(patch) })
}

// Delete ends an app for good.
func (s *Service) Delete(ctx context.Context, req command.Request, ref Ref) (Result, error) {
	return s.changeApp(ctx, req, ref, app.App.Delete)
}

func (s *Service) changeApp(
	ctx context.Context, req command.Request, ref Ref, rule func(app.App) ([]domain.Event, error),
) (Result, error) {
	return s.changeRegistry(ctx, req, ref.ID, func(all app.Registry) ([]domain.Event, error) {
		a, exists := all[ref.ID]
		switch {
		case !exists:
			return nil, app.ErrNotFound
		case ref.IfRevision != nil && !slices.Contains(ref.IfRevision, a.Revision):
			return nil, errStale
		}
		return rule(a)
	})
}

// changeRegistry applies a rule to the apps of the request's tenant, and returns the one with an id.
func (s *Service) changeRegistry(
	ctx context.Context, req command.Request, id string, rule func(app.Registry) ([]domain.Event, error),
) (Result, error) {
	if err := req.Caller.Authorize(domain.ManageTenants, req.Tenant); err != nil {
		return Result{}, err
	}
	if err := s.requireTenant(ctx, req.Tenant); err != nil {
		return Result{}, err
	}
	result, err := s.apps.Execute(ctx, req, aggregate.Command[app.Registry]{Stream: streams.Apps(req.Tenant), Decide: rule})
	return Result{Receipt: result.Receipt(), App: result.State[id]}, err
}

func (s *Service) requireTenant(ctx context.Context, id string) error {
	if !tenant.ValidID(id) {
		return tenant.ErrNotFound
	}
	t, err := s.tenants.Load(ctx, streams.Tenant(id))
	if err == nil && !t.Exists {
		return tenant.ErrNotFound
	}
	return err
}
