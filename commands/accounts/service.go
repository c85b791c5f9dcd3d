// Package accounts changes personal and shared accounts, and who has access to them.
package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/throttle"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/mail/links"
	"github.com/rollbook/rollbook/internal/store/invitations"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
}

// Service runs the commands of this package.
type Service struct {
	accounts  *aggregate.Repository[account.Account]
	users     userstream.Repository
	addresses userstream.Addresses
	directory Directory
	limiter   throttle.Limiter
	invitees  *invitations.Store
	links     links.Builder
	clock     command.Clock
}

// New returns a Service.
func New(
	accounts *aggregate.Repository[account.Account],
	users userstream.Repository,
	addresses userstream.Addresses,
	directory Directory,
	limiter throttle.Limiter,
	links links.Builder,
	clock command.Clock,
) *Service {
	return &Service{
		accounts: accounts, users: users, addresses: addresses, directory: directory, limiter: limiter,
		invitees: addresses.Invitees, links: links, clock: clock,
	}
}
