package projections

import (
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/codec"
)

// sessions holds every sign-in, over or not, until its user is erased.
var sessions = projection{
	name:    "sessions",
	version: 1,
	tables: `
		CREATE TABLE model.sessions (
			tenant        text COLLATE "C",
			id            text COLLATE "C",
			user_id       text COLLATE "C" NOT NULL,
			user_revision bigint NOT NULL,
			kind          text NOT NULL,
			auth_type     text NOT NULL,
			device        json NOT NULL,
			secret_hash   text COLLATE "C",
			started_at    timestamptz NOT NULL,
			expires_at    timestamptz NOT NULL,
			ended_at      timestamptz,
			PRIMARY KEY (tenant, id)
		);
		CREATE INDEX ON model.sessions (tenant, user_id, started_at, id);
		CREATE INDEX ON model.sessions (secret_hash) WHERE secret_hash IS NOT NULL;`,
	personal: true,
	handles:  only(session.Started{}, session.Extended{}, session.Ended{}, user.SignInsVoided{}, user.Deleted{}, user.Erased{}),
	ignores:  except(userEventsBeforeDeletion, user.SignInsVoided{}),
	prepare:  withoutReads(writeSessions),
}

func writeSessions(tx modelTx, events []codec.Envelope) error {
	const endAll = `
		UPDATE model.sessions SET ended_at = $3
		WHERE tenant = $1 AND user_id = $2 AND ended_at IS NULL AND expires_at > $3 AND id <> $4`
	for _, e := range events {
		switch event := e.Event.(type) {
		case session.Started:
			// A sign-in that raced with its user's erasure comes after it in the log, and must leave no row.
			tx.Queue(`
				INSERT INTO model.sessions (tenant, id, user_id, user_revision, kind, auth_type, device, secret_hash, started_at, expires_at)
				SELECT $1, $2, $3, $4, $5, $6, $7, nullif($8, ''), $9, $10
				FROM data_keys WHERE owner = $11 AND erased_at IS NULL`,
				e.Tenant, e.Stream.ID, event.UserID, event.UserRevision, event.Kind, event.AuthType, event.Device,
				event.SecretHash, e.Time, event.ExpiresAt, e.Key)
		case session.Extended:
			tx.Queue(`UPDATE model.sessions SET expires_at = $3 WHERE tenant = $1 AND id = $2`, e.Tenant, e.Stream.ID, event.To)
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
	return nil
}
