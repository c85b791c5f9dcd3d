package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// RevokeKey voids a client key and the tokens that came from it.
func (s *Service) RevokeKey(ctx context.Context, req command.Request, keyID string) (command.Receipt, error) {
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.RevokeKey(keyID) })
	return result.Receipt(), err
}
