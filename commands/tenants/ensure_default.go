package tenants

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

// EnsureDefault opens the default tenant, with a key that has the given secret, unless it exists.
func (s *Service) EnsureDefault(ctx context.Context, secret string) error {
	req := command.Request{Caller: domain.System, Tenant: tenant.DefaultID, Operation: idempotency.NewOperation()}
	if _, err := s.createTenant(ctx, req, secret); !errors.Is(err, tenant.ErrExists) {
		return err
	}
	return nil
}
