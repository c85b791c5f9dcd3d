package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// changeTenant applies a rule to the request's tenant, for a caller who may manage tenants.
func (s *Service) changeTenant(
	ctx context.Context, req Request, rule func(tenant.Tenant) ([]domain.Event, error),
) (outcome[tenant.Tenant], error) {
	if err := req.Caller.Authorize(domain.ManageTenants, req.Tenant); err != nil {
		return outcome[tenant.Tenant]{}, err
	}
	if !tenant.ValidID(req.Tenant) {
		return outcome[tenant.Tenant]{}, tenant.ErrNotFound
	}
	return s.tenants.execute(ctx, req, command[tenant.Tenant]{stream: streams.Tenant(req.Tenant), decide: rule, claimed: tenant.ErrHostTaken})
}
