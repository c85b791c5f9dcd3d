// Package tenants creates, configures, suspends and deletes tenants, and issues their client keys.
package tenants

import (
	"context"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/serviceaccount"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Directory is what these commands need of the read models.
type Directory interface {
	TenantStatus(ctx context.Context, tenant string) (tenant.Status, error)
	AnyHeldUser(ctx context.Context, tenant string) (id string, _ error)
	AwaitTenantCaches(ctx context.Context) error
}

// Service runs the commands of this package.
type Service struct {
	tenants         *aggregate.Repository[tenant.Tenant]
	directory       Directory
	serviceAccounts serviceaccount.Sealer
	issuerSecrets   seal.Key
}

// New returns a Service.
func New(
	tenants *aggregate.Repository[tenant.Tenant], directory Directory,
	serviceAccounts serviceaccount.Sealer, issuerSecrets seal.Key,
) *Service {
	return &Service{tenants: tenants, directory: directory, serviceAccounts: serviceAccounts, issuerSecrets: issuerSecrets}
}
