package devices

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// RevokeCertificate revokes a device's certificate. The device stays attached to its sign-in.
func (s *Service) RevokeCertificate(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	certificate, err := s.directory.DeviceCertificate(ctx, req.Tenant, id)
	if err != nil {
		return command.Receipt{}, err
	}
	result, err := s.devices.Execute(ctx, req, aggregate.Command[device.Registration]{
		Stream: streams.Device(req.Tenant, certificate.RegistrationID),
		Owner:  streams.User(req.Tenant, certificate.UserID),
		Decide: device.Registration.RevokeCertificate,
	})
	return result.Receipt(), err
}
