// Package devices holds the last registration of each device, until its sign-in is ended or voided.
// A registration that raced with that still gets a row, so a reader checks the sign-in too.
package devices

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/devicemodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "devices",
	Version:  2,
	Tables:   devicemodel.Tables,
	Personal: true,
	Handles: []domain.Event{
		device.Claimed{}, device.Registered{}, device.TokenDropped{},
		device.CertificateRevoked{}, device.AuthorityCreated{},
		session.Ended{}, user.SignInsVoided{}, user.Deleted{}, user.Erased{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const dropToken = `UPDATE model.devices SET token_key = NULL, push_token = NULL WHERE tenant = $1 AND `
	const revoke = `UPDATE model.devices SET certificate_revoked = true WHERE tenant = $1 AND `
	for _, e := range events {
		switch event := e.Event.(type) {
		case device.Claimed:
			tx.Queue(`DELETE FROM model.devices WHERE tenant = $1 AND device_key = $2`, e.Tenant, event.Keys.Device)
			tx.Queue(dropToken+`token_key = $2`, e.Tenant, event.Keys.Token)
		case device.Registered:
			// A registration that raced with its user's erasure must leave no row.
			d := event.Device
			tx.Queue(`
				INSERT INTO model.devices (tenant, registration, device_key, token_key, user_id, session_id,
				                           id, type, push_token, push_enabled, registered_at, certificate_id)
				SELECT $1, $2, $3, nullif($4, ''), $5, $6, $7, $8, nullif($9, ''), $10, $11, $12
				FROM data_keys WHERE owner = $13 AND erased_at IS NULL`,
				e.Tenant, e.Stream.ID, event.Keys.Device, event.Keys.Token, event.UserID, event.SessionID,
				d.ID, d.Type, d.PushToken, d.PushEnabled, e.Time, event.CertificateID, e.Key)
		case device.TokenDropped:
			tx.Queue(dropToken+`registration = $2`, e.Tenant, e.Stream.ID)
		case device.CertificateRevoked:
			tx.Queue(revoke+`registration = $2`, e.Tenant, e.Stream.ID)
		case device.AuthorityCreated:
			tx.Queue(revoke+`NOT certificate_revoked`, e.Tenant)
		case session.Ended:
			tx.Queue(`DELETE FROM model.devices WHERE tenant = $1 AND session_id = $2`, e.Tenant, e.Stream.ID)
		case user.SignInsVoided:
			tx.Queue(`DELETE FROM model.devices WHERE tenant = $1 AND user_id = $2 AND session_id <> $3`,
				e.Tenant, e.Stream.ID, event.Spared)
		case user.Deleted, user.Erased:
			tx.Queue(`DELETE FROM model.devices WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
		}
	}
	return nil
}
