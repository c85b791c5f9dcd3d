// Package identities maps the keyed hash of each external identity to its user. It also records when
// a user with that identity was last deleted.
package identities

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/identitymodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:         "identities",
	Version:      1,
	Tables:       identitymodel.Tables,
	PersonalKeys: []string{"key"},
	Handles: []domain.Event{
		user.IdentityLinked{}, user.IdentityUnlinked{}, user.Deleted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	for _, e := range events {
		switch event := e.Event.(type) {
		case user.IdentityLinked:
			tx.Queue(`
				INSERT INTO model.identities (tenant, key, user_id) VALUES ($1, $2, $3)
				ON CONFLICT (tenant, key) DO UPDATE SET user_id = excluded.user_id`,
				e.Tenant, event.Identity.Key, e.Stream.ID)
		case user.IdentityUnlinked:
			tx.Queue(`DELETE FROM model.identities WHERE tenant = $1 AND key = $2 AND retired_at IS NULL`,
				e.Tenant, event.Key)
			tx.Queue(`UPDATE model.identities SET user_id = NULL WHERE tenant = $1 AND key = $2`, e.Tenant, event.Key)
		case tenant.Deleted:
			tx.DeleteTenant(e.Tenant, "identities")
		case user.Deleted:
			// A rebuild may have seen a link, and then found the unlinking redacted.
			tx.Queue(`DELETE FROM model.identities WHERE tenant = $1 AND user_id = $2 AND retired_at IS NULL`,
				e.Tenant, e.Stream.ID)
			tx.Queue(`UPDATE model.identities SET user_id = NULL WHERE tenant = $1 AND user_id = $2`,
				e.Tenant, e.Stream.ID)
			for _, key := range event.Identities {
				tx.Queue(`
					INSERT INTO model.identities (tenant, key, retired_at) VALUES ($1, $2, $3)
					ON CONFLICT (tenant, key) DO UPDATE SET user_id = NULL, retired_at = excluded.retired_at`,
					e.Tenant, key, e.Time)
			}
		}
	}
	return nil
}
