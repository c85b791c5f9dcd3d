// Package sessions holds every session, ended or not, until its user is erased.
package sessions

import (
	"encoding/json"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/sessionmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "sessions",
	Version:  1,
	Tables:   sessionmodel.Tables,
	Personal: true,
	Handles: []domain.Event{
		session.Started{}, session.Extended{}, session.Ended{},
		user.SignInsVoided{}, user.Deleted{}, user.Erased{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const endAll = `
		UPDATE model.sessions SET ended_at = $3
		WHERE tenant = $1 AND user_id = $2 AND ended_at IS NULL AND expires_at > $3 AND id <> $4`
	var started sessionRows
	for _, e := range events {
		if event, ok := e.Event.(session.Started); ok {
			if err := started.add(e, event); err != nil {
				return err
			}
			continue
		}
		started.flush(tx)
		switch event := e.Event.(type) {
		case session.Extended:
			tx.Queue(`UPDATE model.sessions SET expires_at = $3 WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, event.To)
		case session.Ended:
			tx.Queue(`UPDATE model.sessions SET ended_at = coalesce(ended_at, $3) WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, e.Time)
		case user.SignInsVoided:
			tx.Queue(endAll, e.Tenant, e.Stream.ID, e.Time, event.Spared)
		case user.Deleted:
			tx.Queue(endAll, e.Tenant, e.Stream.ID, e.Time, "")
		case user.Erased:
			tx.Queue(`DELETE FROM model.sessions WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
		}
	}
	started.flush(tx)
	return nil
}

// sessionRows collects consecutive new sessions as columns, for one statement.
type sessionRows struct {
	tenants, ids, users, kinds, authTypes, devices, secretHashes, keyOwners []string
	revisions                                                               []int64
	started, expires                                                        []time.Time
}

func (r *sessionRows) add(e codec.Envelope, event session.Started) error {
	device, err := json.Marshal(event.Device)
	if err != nil {
		return err
	}
	r.tenants = append(r.tenants, e.Tenant)
	r.ids = append(r.ids, e.Stream.ID)
	r.users = append(r.users, event.UserID)
	r.revisions = append(r.revisions, event.UserRevision)
	r.kinds = append(r.kinds, string(event.Kind))
	r.authTypes = append(r.authTypes, string(event.AuthType))
	r.devices = append(r.devices, string(device))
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
		INSERT INTO model.sessions (tenant, id, user_id, user_revision, kind, auth_type,
		                            device, secret_hash, started_at, expires_at)
		SELECT tenant, id, user_id, user_revision, kind, auth_type,
		       device::json, nullif(secret_hash, ''), started_at, expires_at
		FROM unnest($1::text[], $2::text[], $3::text[], $4::bigint[], $5::text[], $6::text[], $7::text[], $8::text[],
		            $9::timestamptz[], $10::timestamptz[], $11::text[])
		     AS s (tenant, id, user_id, user_revision, kind, auth_type,
		           device, secret_hash, started_at, expires_at, key_owner)
		WHERE (SELECT erased_at IS NULL FROM data_keys WHERE owner = key_owner)`,
		r.tenants, r.ids, r.users, r.revisions, r.kinds, r.authTypes,
		r.devices, r.secretHashes, r.started, r.expires, r.keyOwners)
	*r = sessionRows{}
}
