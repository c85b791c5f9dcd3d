package devices

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// RekeyCA replaces a tenant's authority if it was sealed under an earlier master key.
// It reports whether the tenant has one.
func (s *Service) RekeyCA(ctx context.Context, tenantID string) (exists bool, _ error) {
	next, err := s.newAuthority(tenantID)
	if err != nil {
		return false, err
	}
	asSystem := command.Request{Caller: domain.System, Tenant: tenantID}
	result, err := s.authorities.Execute(ctx, asSystem, aggregate.Command[device.Authority]{
		Stream: streams.DeviceCA(tenantID),
		Decide: func(a device.Authority) ([]domain.Event, error) {
			if _, err := s.authorityKey.Open(a.SealedKey, []byte(tenantID)); err != nil && a.Exists() {
				return []domain.Event{next}, nil
			}
			return nil, nil
		},
	})
	return result.State.Exists(), err
}
