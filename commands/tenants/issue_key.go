package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// IssuedKey is a new client key. Its secret is not stored, so it cannot be shown again.
type IssuedKey struct {
	command.Receipt
	ID     string
	Secret string
}

// IssueKey gives a tenant another key.
func (s *Service) IssueKey(
	ctx context.Context, req command.Request, scope domain.Scope, label string,
) (IssuedKey, error) {
	secret := tenant.SecretPrefix + req.Operation.Secret()
	key := newKey(req, secret, scope, label)
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.IssueKey(key) })
	return IssuedKey{Receipt: result.Receipt(), ID: key.KeyID, Secret: secret}, err
}

func newKey(req command.Request, secret string, scope domain.Scope, label string) tenant.KeyIssued {
	return tenant.KeyIssued{
		KeyID:      req.Operation.ID.String(),
		Scope:      scope,
		Label:      label,
		SecretHash: domain.HashSecret(secret),
	}
}
