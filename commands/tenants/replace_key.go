package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// ReplaceFirstKey gives a tenant a first key with another secret, unless the one that it replaces was revoked.
func (s *Service) ReplaceFirstKey(ctx context.Context, req command.Request, keyID, secret string) error {
	key := newKey(req, secret, domain.ScopeWrite, "")
	_, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.ReplaceKey(keyID, key) })
	return err
}
