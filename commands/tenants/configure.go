package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// errHostIsShared keeps one tenant's admin from taking the installation's own host, and with it others' sign-ins.
var errHostIsShared = domain.Errorf(domain.CodeForbidden, "only an admin of all tenants may change a tenant's host")

// Configure merges a patch into a tenant's settings, and returns the tenant as it then is.
func (s *Service) Configure(
	ctx context.Context, req command.Request, patch tenant.SettingsPatch,
) (tenant.Tenant, command.Receipt, error) {
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) {
		events, err := t.Configure(patch)
		if err == nil && changesHost(t, events) && req.Caller.Authorize(domain.ManageInstallation, "") != nil {
			return nil, errHostIsShared
		}
		return events, err
	})
	return result.State, result.Receipt(), err
}

func changesHost(t tenant.Tenant, events []domain.Event) bool {
	after := t
	for _, event := range events {
		after = after.Evolve(event, domain.Stamp{})
	}
	return after.Settings.Site.Host != t.Settings.Site.Host
}
