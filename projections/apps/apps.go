// Package apps holds the apps that exist and the hashes of their secrets, and the names of removed ones.
package apps

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/appmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "apps",
	Version: 2,
	Tables:  appmodel.Tables,
	Handles: []domain.Event{
		app.Created{}, app.Changed{}, app.SecretRotated{}, app.OldSecretsRevoked{}, app.Deleted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	for _, e := range events {
		switch event := e.Event.(type) {
		case app.Created:
			tx.Queue(`
				INSERT INTO model.apps (tenant, id, version, revision, kind, settings, created_at, updated_at)
				VALUES ($1, $2, $3, $3, $4, $5, $6, $6)`,
				e.Tenant, event.ID, e.Version, event.Kind, event.Settings, e.Time)
			if event.SecretHash != "" {
				addSecret(tx, e, event.ID, event.SecretHash)
			}
		case app.Changed:
			tx.Queue(`UPDATE model.apps SET settings = $3 WHERE tenant = $1 AND id = $2`, e.Tenant, event.ID, event.To)
			touch(tx, e, event.ID)
		case app.SecretRotated:
			tx.Queue(`UPDATE model.secrets SET expires_at = least(expires_at, $3) WHERE tenant = $1 AND app = $2`,
				e.Tenant, event.ID, event.OverlapEnd(e.Time))
			tx.Queue(`DELETE FROM model.secrets WHERE tenant = $1 AND app = $2 AND expires_at <= $3`,
				e.Tenant, event.ID, e.Time)
			addSecret(tx, e, event.ID, event.SecretHash)
			touch(tx, e, event.ID)
		case app.OldSecretsRevoked:
			tx.Queue(`DELETE FROM model.secrets WHERE tenant = $1 AND app = $2 AND expires_at IS NOT NULL`,
				e.Tenant, event.ID)
			touch(tx, e, event.ID)
		case tenant.Deleted:
			tx.DeleteTenant(e.Tenant, "apps", "secrets", "removed")
		case app.Deleted:
			tx.Queue(`DELETE FROM model.secrets WHERE tenant = $1 AND app = $2`, e.Tenant, event.ID)
			tx.Queue(`
				WITH gone AS (DELETE FROM model.apps WHERE tenant = $1 AND id = $2 RETURNING tenant, id, settings ->> 'name')
				INSERT INTO model.removed SELECT * FROM gone ON CONFLICT (tenant, id) DO UPDATE SET name = excluded.name`,
				e.Tenant, event.ID)
		}
	}
	return nil
}

func addSecret(tx model.Tx, e codec.Envelope, id, hash string) {
	tx.Queue(`INSERT INTO model.secrets (tenant, app, version, hash) VALUES ($1, $2, $3, $4)`, e.Tenant, id, e.Version, hash)
}

func touch(tx model.Tx, e codec.Envelope, id string) {
	tx.Queue(`UPDATE model.apps SET revision = $3, updated_at = $4 WHERE tenant = $1 AND id = $2`,
		e.Tenant, id, e.Version, e.Time)
}
