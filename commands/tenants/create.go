package tenants

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Create opens the request's tenant, with one key that may write.
func (s *Service) Create(ctx context.Context, req command.Request) (IssuedKey, error) {
	if err := req.Caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return IssuedKey{}, err
	}
	return s.createTenant(ctx, req, tenant.SecretPrefix+req.Operation.Secret())
}

func (s *Service) createTenant(ctx context.Context, req command.Request, secret string) (IssuedKey, error) {
	key := newKey(req, secret, domain.ScopeWrite, "")
	result, err := s.changeTenant(ctx, req, func(t tenant.Tenant) ([]domain.Event, error) { return t.Create(key) })
	if errors.Is(err, user.ErrWasDeleted) { // A restore has left only the mark of its data key.
		err = tenant.ErrIDRetired
	}
	return IssuedKey{Receipt: result.Receipt(), ID: key.KeyID, Secret: secret}, err
}
