package users

import (
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

func lastSignIn(tenant string, at time.Time) usermodel.Value {
	return usermodel.TimeValue(usermodel.NewPath(tenant, usermodel.PathLastSignIn), at)
}

// queueSignIns moves the last sign-in of users who exist, and never back. It leaves their documents alone, so that a
// sign-in costs the same however large its user is.
func queueSignIns(tx model.Tx, events []codec.Envelope) {
	latest := map[streams.Name]time.Time{}
	for _, e := range events {
		var stream streams.Name
		switch event := e.Event.(type) {
		case session.Started:
			stream = streams.User(e.Tenant, event.UserID)
		case account.Synced:
			stream = streams.User(e.Tenant, event.UserID)
		default:
			continue
		}
		if e.Time.After(latest[stream]) {
			latest[stream] = e.Time
		}
	}
	if len(latest) == 0 {
		return
	}
	var users userKeys
	var paths [][16]byte
	var keys, texts [][]byte
	for stream, at := range latest {
		value := lastSignIn(stream.Tenant, at)
		users.add(stream)
		paths = append(paths, value.Path.ID)
		keys = append(keys, []byte(value.Key))
		texts = append(texts, []byte(value.Text))
	}
	tx.Queue(`
		WITH later AS (
			SELECT u.number, k.path, k.key, k.id, u.created_at, k.text, old.ctid AS old_row
			FROM unnest($1::text[], $2::text[], $3::uuid[], $4::bytea[], $5::bytea[]) AS k (tenant, id, path, key, text),
			LATERAL (SELECT number, created_at FROM model.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) u
			LEFT JOIN LATERAL (
				SELECT ctid, key FROM model.user_values WHERE number = u.number AND path = k.path LIMIT 1) old ON true
			WHERE old.key IS NULL OR old.key < k.key
		), dropped AS (
			DELETE FROM model.user_values WHERE ctid = ANY (ARRAY(SELECT old_row FROM later))
		)
		INSERT INTO model.user_values (number, path, key, id, created_at, kind, text)
		SELECT number, path, key, id, created_at, $6, text FROM later`,
		users.tenants, users.ids, paths, keys, texts, int64(usermodel.KindString))
}
