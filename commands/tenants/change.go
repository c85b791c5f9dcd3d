package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// changeTenant applies a rule to the request's tenant, for a caller who may manage tenants.
func (s *Service) changeTenant(
	ctx context.Context, req command.Request, rule func(tenant.Tenant) ([]domain.Event, error),
) (aggregate.Outcome[tenant.Tenant], error) {
	if err := req.Caller.Authorize(domain.ManageTenants, req.Tenant); err != nil {
		return aggregate.Outcome[tenant.Tenant]{}, err
	}
	if !tenant.ValidID(req.Tenant) {
		return aggregate.Outcome[tenant.Tenant]{}, tenant.ErrNotFound
	}
	return s.tenants.Execute(ctx, req, aggregate.Command[tenant.Tenant]{
		Stream:  streams.Tenant(req.Tenant),
		Decide:  rule,
		Claimed: func([]string) error { return tenant.ErrHostTaken },
	})
}
