package sessions

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
)

const maxDevices = 100

// AttachedDevices returns the latest 100 devices of the sign-ins that a user admits, expired or not, newest first.
func (s *Service) AttachedDevices(ctx context.Context, tenantID, userID string, u user.User) ([]device.Attached, error) {
	type row struct {
		device.Attached
		userRevision int64
	}
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT d.id, d.type, coalesce(d.push_token, ''), d.push_enabled, d.registration, d.session_id, s.user_revision
		FROM rollbook_devices.devices d,
		LATERAL (SELECT * FROM rollbook_sessions.sessions WHERE tenant = d.tenant AND id = d.session_id LIMIT 1) s
		WHERE d.tenant = $1 AND d.user_id = $2 AND s.ended_at IS NULL
		ORDER BY d.registered_at DESC, d.registration DESC
		LIMIT $3`,
		[]any{tenantID, userID, maxDevices}, func(from pgx.CollectableRow) (r row, err error) {
			err = from.Scan(&r.ID, &r.Type, &r.PushToken, &r.PushEnabled, &r.RegistrationID, &r.SessionID, &r.userRevision)
			return r, err
		})
	if err != nil {
		return nil, fmt.Errorf("list devices: %w", err)
	}
	var attached []device.Attached
	for _, r := range rows {
		if u.AcceptsSession(r.SessionID, r.userRevision) {
			attached = append(attached, r.Attached)
		}
	}
	return attached, nil
}

// DevicesBySession returns, by the id of each of a user's sign-ins that has a device, the one that it registered last.
func (s *Service) DevicesBySession(
	ctx context.Context, caller domain.Caller, tenantID, userID string,
) (map[string]device.Device, error) {
	p, err := s.users.GetPerson(ctx, caller, tenantID, userID)
	if err != nil {
		return nil, err
	}
	attached, err := s.AttachedDevices(ctx, tenantID, userID, p.User)
	bySession := map[string]device.Device{}
	for _, d := range slices.Backward(attached) {
		bySession[d.SessionID] = d.Device
	}
	return bySession, err
}
