package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// ConfigureTenant merges a patch into a tenant's settings, and returns the tenant as it then is.
func (s *Service) ConfigureTenant(ctx context.Context, req Request, patch tenant.SettingsPatch) (tenant.Tenant, Receipt, error) {
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.Configure(patch) })
	return result.state, result.receipt(), err
}
