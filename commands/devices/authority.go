package devices

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/internal/crypto/devicecert"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// EnsureCA returns, in PEM, the certificate of the authority that signs for the tenant's devices.
func (s *Service) EnsureCA(ctx context.Context, req command.Request) (string, error) {
	if err := req.Caller.Authorize(domain.ReadUsers, req.Tenant); err != nil {
		return "", err
	}
	authority, err := s.deviceCA(ctx, req)
	return authority.Certificate, err
}

// RotateCA replaces the tenant's authority, and returns the new one's certificate.
func (s *Service) RotateCA(ctx context.Context, req command.Request) (string, command.Receipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return "", command.Receipt{}, err
	}
	next, err := s.newAuthority(req.Tenant)
	if err != nil {
		return "", command.Receipt{}, err
	}
	result, err := s.authorities.Execute(ctx, req, aggregate.Command[device.Authority]{
		Stream: streams.DeviceCA(req.Tenant),
		Decide: func(device.Authority) ([]domain.Event, error) { return []domain.Event{next}, nil },
	})
	return result.State.Certificate, result.Receipt(), err
}

// deviceCA makes the tenant's authority on first use.
func (s *Service) deviceCA(ctx context.Context, req command.Request) (devicecert.Authority, error) {
	stream := streams.DeviceCA(req.Tenant)
	stored, err := s.authorities.Load(ctx, stream)
	if err == nil && !stored.Exists() {
		stored, err = s.createDeviceCA(ctx, req, stream)
	}
	if err != nil {
		return devicecert.Authority{}, err
	}
	key, err := s.authorityKey.Open(stored.SealedKey, []byte(req.Tenant))
	if err != nil {
		return devicecert.Authority{}, fmt.Errorf("open the key of the device CA: %w", err)
	}
	return devicecert.Authority{Certificate: stored.Certificate, Key: key}, nil
}

func (s *Service) createDeviceCA(
	ctx context.Context, req command.Request, stream streams.Name,
) (device.Authority, error) {
	candidate, err := s.newAuthority(req.Tenant)
	if err != nil {
		return device.Authority{}, err
	}
	asSystem := command.Request{Caller: domain.System, Tenant: req.Tenant, ID: req.ID}
	result, err := s.authorities.Execute(ctx, asSystem, aggregate.Command[device.Authority]{
		Stream: stream, Decide: func(a device.Authority) ([]domain.Event, error) { return a.Ensure(candidate) },
	})
	return result.State, err
}

func (s *Service) newAuthority(tenant string) (device.AuthorityCreated, error) {
	made, err := devicecert.NewAuthority(tenant, s.clock.Now())
	sealed := s.authorityKey.Seal(made.Key, []byte(tenant))
	return device.AuthorityCreated{Certificate: made.Certificate, SealedKey: sealed}, err
}
