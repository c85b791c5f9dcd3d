package tenants

import (
	"github.com/rollbook/rollbook/domain/tenant"
)

// SealServiceAccount seals a Firebase service account's key file for a tenant's settings.
func (s *Service) SealServiceAccount(tenantID string, file []byte) (tenant.ServiceAccount, error) {
	return s.serviceAccounts.Seal(tenantID, file)
}
