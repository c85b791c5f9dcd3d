package accounts

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Types returns the names of the types of account that a tenant defines, and of the built-in ones.
func (s *Service) Types(ctx context.Context, caller domain.Caller, tenantID string) ([]string, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return nil, err
	}
	t, err := s.tenants.Get(ctx, domain.System, tenantID)
	if err != nil {
		return nil, err
	}
	names := []string{string(account.TypeAnonymous)}
	for _, defined := range t.Settings.AccountTypes.WithBuiltIn() {
		names = append(names, string(defined.Name))
	}
	return names, nil
}
