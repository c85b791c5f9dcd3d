package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// Delete shuts a tenant out for good, on every instance by the time that it returns. An Eraser does the rest.
// confirm must repeat the tenant's id.
func (s *Service) Delete(ctx context.Context, req command.Request, confirm string) (command.Receipt, error) {
	if err := req.Caller.Authorize(domain.ManageTenants, req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	if confirm != req.Tenant {
		return command.Receipt{}, domain.Invalid("confirm", "must be the client's id")
	}
	result, err := s.changeTenant(ctx, req,
		func(t tenant.Tenant) ([]domain.Event, error) { return t.StartDeletion(req.Tenant) })
	if err != nil {
		return command.Receipt{}, err
	}
	return result.Receipt(), s.directory.AwaitTenantCaches(ctx)
}
