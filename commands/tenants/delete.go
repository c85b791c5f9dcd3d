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
	if err := req.Caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return command.Receipt{}, err
	}
	if confirm != req.Tenant {
		return command.Receipt{}, domain.Invalid("confirm", "must be the client's id")
	}
	if !tenant.ValidID(req.Tenant) {
		return command.Receipt{}, tenant.ErrNotFound
	}
	if err := s.checkNoHold(ctx, req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	result, err := s.changeTenant(ctx, req,
		func(t tenant.Tenant) ([]domain.Event, error) { return t.StartDeletion(req.Tenant) })
	if err != nil {
		return command.Receipt{}, err
	}
	return result.Receipt(), s.directory.AwaitTenantCaches(ctx)
}

// DeleteAgain starts a deletion that the log has lost. It is a step of commands.Services.RepeatErasure.
func (s *Service) DeleteAgain(ctx context.Context, req command.Request) error {
	_, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.StartDeletion(req.Tenant) })
	return err
}

// checkNoHold keeps a deletion from erasing anyone. A hold that races with it is kept by its user's own stream.
func (s *Service) checkNoHold(ctx context.Context, tenantID string) error {
	id, err := s.directory.AnyHeldUser(ctx, tenantID)
	if id == "" {
		return err
	}
	return domain.Errorf(domain.CodeConflict, "the user %s is under a legal hold; release it before deleting the client", id)
}
