package devices

import (
	"cmp"
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/devicecert"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// registrationRate keeps one user from taking up all key generation.
var registrationRate = tenant.Rate{Most: 30, Window: time.Minute}

// RegisteredDevice is the result of Register. Its private key is stored nowhere.
type RegisteredDevice struct {
	command.Receipt
	devicecert.Issued
	// ThingID is the same for every registration of a device in a tenant.
	ThingID string
}

// Register attaches a device to the caller's sign-in, and certifies a new key for it.
func (s *Service) Register(ctx context.Context, req command.Request, d device.Device) (RegisteredDevice, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return RegisteredDevice{}, err
	}
	userID := req.Caller.ID
	if err := s.limiter.Take(ctx, s.limiter.Limit(req, registrationRate, "device registrations", userID)); err != nil {
		return RegisteredDevice{}, err
	}
	authority, err := s.deviceCA(ctx, req)
	if err != nil {
		return RegisteredDevice{}, err
	}
	subject := devicecert.Subject{Tenant: req.Tenant, UserID: userID, DeviceID: d.ID}
	issued, err := s.certificates.Issue(ctx, authority, subject, s.clock.Now())
	if err != nil {
		return RegisteredDevice{}, err
	}
	// Making a key takes a while. After a logout, the device or its push token may be someone else's already.
	if stored, err := s.sessions.Load(ctx, streams.Session(req.Tenant, req.Caller.Session)); err != nil || stored.Ended {
		return RegisteredDevice{}, cmp.Or(err, session.ErrOver)
	}
	registered := device.Registered{
		UserID:        userID,
		SessionID:     req.Caller.Session,
		Device:        d,
		Keys:          s.unique.OfDevice(req.Tenant, d),
		CertificateID: issued.ID,
	}
	result, err := s.devices.Execute(ctx, req, aggregate.Command[device.Registration]{
		Stream:    streams.Device(req.Tenant, req.Operation.ID.String()),
		Owner:     streams.User(req.Tenant, userID),
		NewStream: true,
		Decide:    func(r device.Registration) ([]domain.Event, error) { return r.Register(registered) },
	})
	return RegisteredDevice{
		Receipt: result.Receipt(),
		Issued:  issued,
		ThingID: s.unique.ID("thing", req.Tenant, d.ID),
	}, err
}
