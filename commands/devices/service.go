// Package devices registers mobile devices and sends push notifications to them.
package devices

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/serviceaccount"
	"github.com/rollbook/rollbook/commands/internal/throttle"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/devicecert"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	TenantStatus(ctx context.Context, tenant string) (tenant.Status, error)
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
	DeviceCertificate(ctx context.Context, tenant, id string) (device.Certificate, error)
	AttachedDevices(ctx context.Context, tenant, userID string, u user.User) ([]device.Attached, error)
}

// Service runs the commands of this package.
type Service struct {
	devices         *aggregate.Repository[device.Registration]
	authorities     *aggregate.Repository[device.Authority]
	users           userstream.Repository
	sessions        *aggregate.Repository[session.Session]
	directory       Directory
	unique          unique.Values
	limiter         throttle.Limiter
	authorityKey    seal.Key
	serviceAccounts serviceaccount.Sealer
	pusher          Pusher
	clock           command.Clock
	certificates    *devicecert.Issuer
}

// New returns a Service.
func New(
	devices *aggregate.Repository[device.Registration],
	authorities *aggregate.Repository[device.Authority],
	users userstream.Repository,
	sessions *aggregate.Repository[session.Session],
	directory Directory,
	unique unique.Values,
	limiter throttle.Limiter,
	authorityKey seal.Key,
	serviceAccounts serviceaccount.Sealer,
	pusher Pusher,
	clock command.Clock,
) *Service {
	return &Service{
		devices:         devices,
		authorities:     authorities,
		users:           users,
		sessions:        sessions,
		directory:       directory,
		unique:          unique,
		limiter:         limiter,
		authorityKey:    authorityKey,
		serviceAccounts: serviceAccounts,
		pusher:          pusher,
		clock:           clock,
		certificates:    devicecert.NewIssuer(),
	}
}
