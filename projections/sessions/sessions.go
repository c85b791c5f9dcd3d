// Package sessions holds the sessions that can still be used, and for a while those that are over.
package sessions

import (
	"encoding/json"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/sessionmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "sessions",
	Version:  5,
	Tables:   sessionmodel.Tables,
	Personal: true,
	Handles: []domain.Event{
		session.Started{}, session.Proven{}, session.Extended{}, session.Ended{}, device.Registered{},
		user.SignInsVoided{}, user.Deleted{}, user.Erased{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const endAll = `
		UPDATE model.sessions SET ended_at = CASE WHEN expires_at > $3 THEN $3 END, over_at = least(over_at, $3)
		WHERE tenant = $1 AND user_id = $2 AND ended_at IS NULL AND (expires_at > $3 OR over_at IS NULL) AND id <> $4`
	var started sessionRows
	var swept time.Time
	for _, e := range events {
		if minute, due := sweepTime(e); due && !minute.Equal(swept) {
			started.flush(tx)
			queueSweep(tx, minute)
			swept = minute
		}
		if event, ok := e.Event.(session.Started); ok {
			if err := started.add(e, event); err != nil {
				return err
			}
			continue
		}
		started.flush(tx)
		switch event := e.Event.(type) {
		case session.Proven:
			tx.Queue(`UPDATE model.sessions SET amr = $3, proven_at = $4 WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, sessionmodel.JoinMethods(event.Proof.Methods), event.Proof.At)
		case session.Extended:
			tx.Queue(`
				UPDATE model.sessions
				SET expires_at = $3, over_at = CASE WHEN over_at = expires_at THEN $3 ELSE over_at END
				WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, event.To)
		case device.Registered: // A device gets notifications after its session has expired.
			tx.Queue(`UPDATE model.sessions SET over_at = NULL WHERE tenant = $1 AND id = $2 AND ended_at IS NULL`,
				e.Tenant, event.SessionID)
		case session.Ended:
			tx.Queue(`
				UPDATE model.sessions SET ended_at = coalesce(ended_at, $3), over_at = least(over_at, $3)
				WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, e.Time)
		case user.SignInsVoided:
			tx.Queue(endAll, e.Tenant, e.Stream.ID, e.Time, event.Spared)
		case user.Deleted:
			tx.Queue(endAll, e.Tenant, e.Stream.ID, e.Time, "")
		case user.Erased:
			tx.Queue(`DELETE FROM model.sessions WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
			tx.Queue(`DELETE FROM model.last_logins WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
		}
	}
	started.flush(tx)
	return nil
}

// sessionRows collects consecutive new sessions as columns, for one statement.
type sessionRows struct {
	tenants, ids, users, kinds, authTypes, devices, secretHashes, keyOwners []string
	methods                                                                 []string
	revisions                                                               []int64
	started, expires, proven                                                []time.Time
}

func (r *sessionRows) add(e codec.Envelope, event session.Started) error {
	deviceJSON, err := json.Marshal(event.Device)
	if err != nil {
		return err
	}
	r.tenants = append(r.tenants, e.Tenant)
	r.ids = append(r.ids, e.Stream.ID)
	r.users = append(r.users, event.UserID)
	r.revisions = append(r.revisions, event.UserRevision)
	r.kinds = append(r.kinds, string(event.Kind))
	r.authTypes = append(r.authTypes, string(event.AuthType))
	r.methods = append(r.methods, sessionmodel.JoinMethods(event.Proof.Methods))
	r.proven = append(r.proven, event.Proof.At)
	r.devices = append(r.devices, string(deviceJSON))
	r.secretHashes = append(r.secretHashes, event.SecretHash)
	r.started = append(r.started, e.Time)
	r.expires = append(r.expires, event.ExpiresAt)
	r.keyOwners = append(r.keyOwners, e.Key)
	return nil
}

// flush queues the rows and forgets them. A sign-in that raced with its user's erasure comes after it in the log,
// and must leave no row.
func (r *sessionRows) flush(tx model.Tx) {
	if len(r.ids) == 0 {
		return
	}
	tx.Queue(`
		WITH added AS (
			INSERT INTO model.sessions (tenant, id, user_id, user_revision, kind, auth_type,
			                            device, secret_hash, started_at, expires_at, first_expiry, over_at, amr, proven_at)
			SELECT tenant, id, user_id, user_revision, kind, auth_type, device::json, nullif(secret_hash, ''),
			       started_at, expires_at, expires_at, CASE WHEN kind <> $12 THEN expires_at END, amr, proven_at
			FROM unnest($1::text[], $2::text[], $3::text[], $4::bigint[], $5::text[], $6::text[], $7::text[], $8::text[],
			            $9::timestamptz[], $10::timestamptz[], $11::text[], $13::text[], $14::timestamptz[])
			     AS s (tenant, id, user_id, user_revision, kind, auth_type,
			           device, secret_hash, started_at, expires_at, key_owner, amr, proven_at)
			WHERE (SELECT erased_at IS NULL FROM data_keys WHERE owner = key_owner)
			RETURNING tenant, user_id, started_at
		)
		INSERT INTO model.last_logins AS l (tenant, user_id, started_at)
		SELECT tenant, user_id, max(started_at) FROM added GROUP BY tenant, user_id
		ON CONFLICT (tenant, user_id) DO UPDATE SET started_at = greatest(l.started_at, excluded.started_at)`,
		r.tenants, r.ids, r.users, r.revisions, r.kinds, r.authTypes,
		r.devices, r.secretHashes, r.started, r.expires, r.keyOwners, string(session.KindOutside),
		r.methods, r.proven)
	*r = sessionRows{}
}
