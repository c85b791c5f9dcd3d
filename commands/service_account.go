package commands

import (
	"fmt"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// ServiceAccount seals a Firebase service account's key file for a tenant's settings.
func (s *Service) ServiceAccount(tenantID string, file []byte) (tenant.ServiceAccount, error) {
	account, err := oidc.ParseServiceAccount(file)
	return tenant.ServiceAccount{
		Project: account.ProjectID, Email: account.Email, Sealed: s.providerKey.Seal(file, []byte(tenantID)),
	}, err
}

// openServiceAccount returns the key file that ServiceAccount sealed, or nil if the tenant has none.
func (s *Service) openServiceAccount(tenantID string, account tenant.ServiceAccount) ([]byte, error) {
	if account.Sealed == nil {
		return nil, nil
	}
	file, err := s.providerKey.Open(account.Sealed, []byte(tenantID))
	if err != nil {
		return nil, fmt.Errorf("open the Firebase service account: %w", err)
	}
	return file, nil
}
