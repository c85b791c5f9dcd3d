// Package webhooks holds the endpoints that exist, without their secrets. No delivery depends on it.
package webhooks

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/webhookmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "webhooks",
	Version: 1,
	Tables:  webhookmodel.Tables,
	Handles: []domain.Event{
		webhook.Created{}, webhook.Changed{}, webhook.SecretRotated{}, webhook.OldSecretsRevoked{}, webhook.Deleted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const touch = `UPDATE model.endpoints SET updated_at = $3 WHERE tenant = $1 AND id = $2`
	for _, e := range events {
		switch event := e.Event.(type) {
		case webhook.Created:
			tx.Queue(`
				INSERT INTO model.endpoints (tenant, id, version, settings, created_at, updated_at)
				VALUES ($1, $2, $3, $4, $5, $5)`,
				e.Tenant, event.ID, e.Version, event.Settings, e.Time)
		case webhook.Changed:
			tx.Queue(`UPDATE model.endpoints SET settings = $3, updated_at = $4 WHERE tenant = $1 AND id = $2`,
				e.Tenant, event.ID, event.To, e.Time)
		case webhook.SecretRotated:
			tx.Queue(touch, e.Tenant, event.ID, e.Time)
		case webhook.OldSecretsRevoked:
			tx.Queue(touch, e.Tenant, event.ID, e.Time)
		case tenant.Deleted:
			tx.DeleteTenant(e.Tenant, "endpoints")
		case webhook.Deleted:
			tx.Queue(`DELETE FROM model.endpoints WHERE tenant = $1 AND id = $2`, e.Tenant, event.ID)
		}
	}
	return nil
}
