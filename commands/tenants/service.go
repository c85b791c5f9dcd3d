// Package tenants creates and configures tenants, and issues their client keys.
package tenants

import (
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/serviceaccount"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Service runs the commands of this package.
type Service struct {
	tenants         *aggregate.Repository[tenant.Tenant]
	serviceAccounts serviceaccount.Sealer
	issuerSecrets   seal.Key
}

// New returns a Service.
func New(tenants *aggregate.Repository[tenant.Tenant], serviceAccounts serviceaccount.Sealer, issuerSecrets seal.Key) *Service {
	return &Service{tenants: tenants, serviceAccounts: serviceAccounts, issuerSecrets: issuerSecrets}
}
