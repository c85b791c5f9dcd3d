package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// SetSuspended suspends or resumes a tenant, after any change to its settings.
// Every instance goes by the new status by the time that it returns.
func (s *Service) SetSuspended(
	ctx context.Context, req command.Request, suspended bool, patch tenant.SettingsPatch,
) (tenant.Tenant, command.Receipt, error) {
	// The admin of one tenant must not be able to undo its suspension.
	if err := req.Caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return tenant.Tenant{}, command.Receipt{}, err
	}
	if _, _, err := s.Configure(ctx, req.Step(), patch); err != nil {
		return tenant.Tenant{}, command.Receipt{}, err
	}
	result, err := s.changeTenant(ctx, req,
		func(t tenant.Tenant) ([]domain.Event, error) { return t.SetSuspended(suspended) })
	if err != nil {
		return tenant.Tenant{}, command.Receipt{}, err
	}
	return result.State, result.Receipt(), s.directory.AwaitTenantCaches(ctx)
}
