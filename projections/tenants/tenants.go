// Package tenants holds the tenants, their lookup keys and their API keys. Of a revoked key it keeps the label.
package tenants

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "tenants",
	Version: 4,
	Tables:  tenantmodel.Tables,
	Handles: []domain.Event{
		tenant.Created{}, tenant.SettingsChanged{}, tenant.KeyIssued{}, tenant.KeyRevoked{},
		tenant.Suspended{}, tenant.Resumed{}, tenant.DeletionStarted{}, tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const (
		insert    = `INSERT INTO model.tenants (id, created_at) VALUES ($1, $2)`
		setStatus = `UPDATE model.tenants SET status = $2 WHERE id = $1`
	)
	for _, e := range events {
		switch event := e.Event.(type) {
		case tenant.Created:
			tx.Queue(insert, e.Tenant, e.Time)
		case tenant.SettingsChanged:
			tx.Queue(`UPDATE model.tenants SET settings = $2 WHERE id = $1`, e.Tenant, event.To)
			tx.Queue(`DELETE FROM model.lookup_keys WHERE tenant = $1`, e.Tenant)
			tx.Queue(`INSERT INTO model.lookup_keys (key, tenant) SELECT unnest($2::text[]), $1`, e.Tenant, tenantmodel.LookupKeys(event.To))
		case tenant.KeyIssued:
			tx.Queue(`
				INSERT INTO model.client_keys (tenant, id, scope, label, secret_hash, created_at)
				VALUES ($1, $2, $3, $4, $5, $6)`,
				e.Tenant, event.KeyID, event.Scope, event.Label, event.SecretHash, e.Time)
		case tenant.KeyRevoked:
			tx.Queue(`
				WITH revoked AS (DELETE FROM model.client_keys WHERE tenant = $1 AND id = $2 RETURNING tenant, id, label)
				INSERT INTO model.revoked_keys SELECT * FROM revoked`,
				e.Tenant, event.KeyID)
		case tenant.Suspended:
			tx.Queue(setStatus, e.Tenant, tenant.StatusSuspended)
		case tenant.Resumed:
			tx.Queue(setStatus, e.Tenant, tenant.StatusActive)
		case tenant.DeletionStarted:
			tx.Queue(setStatus, e.Tenant, tenant.StatusDeleting)
		case tenant.Deleted: // Its row stays, to show that the id was used.
			tx.Queue(`UPDATE model.tenants SET status = $2, settings = DEFAULT WHERE id = $1`, e.Tenant, tenant.StatusDeleted)
			tx.DeleteTenant(e.Tenant, "client_keys", "revoked_keys", "lookup_keys")
		case domain.Redacted:
			if event.Name == (tenant.Created{}).EventName() {
				tx.Queue(insert, e.Tenant, e.Time)
			}
		}
	}
	return nil
}
