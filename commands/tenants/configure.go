package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// Configure merges a patch into a tenant's settings, and returns the tenant as it then is.
func (s *Service) Configure(
	ctx context.Context, req command.Request, patch tenant.SettingsPatch,
) (tenant.Tenant, command.Receipt, error) {
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.Configure(patch) })
	return result.State, result.Receipt(), err
}
