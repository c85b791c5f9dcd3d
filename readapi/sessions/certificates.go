package sessions

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
)

// ValidCertificate returns a certificate that is not revoked, and whose device is still attached to its sign-in.
func (s *Service) ValidCertificate(
	ctx context.Context, caller domain.Caller, tenantID, id string,
) (device.Certificate, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return device.Certificate{}, err
	}
	found, userRevision, err := s.certificate(ctx, tenantID, id)
	if err != nil {
		return device.Certificate{}, err
	}
	p, err := s.users.GetPerson(ctx, caller, tenantID, found.UserID)
	if err != nil && !errors.Is(err, user.ErrNotFound) {
		return device.Certificate{}, err
	}
	if found.Revoked || !p.Exists() || !p.AcceptsSession(found.SessionID, userRevision) {
		return device.Certificate{}, device.ErrNoCertificate
	}
	return found, nil
}

// Certificate returns a certificate that may be revoked. It authorises nobody.
func (s *Service) Certificate(ctx context.Context, tenantID, id string) (device.Certificate, error) {
	found, _, err := s.certificate(ctx, tenantID, id)
	return found, err
}

func (s *Service) certificate(ctx context.Context, tenantID, id string) (_ device.Certificate, userRevision int64, _ error) {
	found, err := pg.Scan(ctx, s.pool, `
		SELECT d.user_id, d.id, d.registration, d.session_id, d.certificate_revoked, s.user_revision
		FROM rollbook_devices.devices d,
		LATERAL (SELECT * FROM rollbook_sessions.sessions WHERE tenant = d.tenant AND id = d.session_id LIMIT 1) s
		WHERE d.tenant = $1 AND d.certificate_id = $2 AND s.ended_at IS NULL`,
		[]any{tenantID, id}, func(from pgx.CollectableRow) (c device.Certificate, err error) {
			err = from.Scan(&c.UserID, &c.DeviceID, &c.RegistrationID, &c.SessionID, &c.Revoked, &userRevision)
			return c, err
		})
	switch {
	case err != nil:
		return device.Certificate{}, 0, fmt.Errorf("find a device's certificate: %w", err)
	case len(found) == 0:
		return device.Certificate{}, 0, device.ErrNoCertificate
	}
	return found[0], userRevision, nil
}
