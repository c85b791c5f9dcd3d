// Package groups holds the teams and training groups that exist, and their members.
package groups

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/groupmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "groups",
	Version: 1,
	Tables:  groupmodel.Tables,
	Handles: []domain.Event{
		group.Created{}, group.Changed{}, group.Deleted{},
		user.GroupJoined{}, user.GroupLeft{}, user.Deleted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	for _, e := range events {
		switch event := e.Event.(type) {
		case group.Created:
			tx.Queue(`
				INSERT INTO model.groups (tenant, id, kind, organization_id, details, created_at, updated_at)
				VALUES ($1, $2, $3, $4, $5, $6, $6)`,
				e.Tenant, e.Stream.ID, event.Kind, event.Details.OrganizationID, event.Details, e.Time)
		case group.Changed:
			tx.Queue(`
				UPDATE model.groups SET organization_id = $3, details = $4, updated_at = $5
				WHERE tenant = $1 AND id = $2`,
				e.Tenant, e.Stream.ID, event.To.OrganizationID, event.To, e.Time)
		case group.Deleted:
			tx.Queue(`DELETE FROM model.groups WHERE tenant = $1 AND id = $2`, e.Tenant, e.Stream.ID)
			tx.Queue(`DELETE FROM model.members WHERE tenant = $1 AND group_id = $2`, e.Tenant, e.Stream.ID)
		case tenant.Deleted:
			tx.DeleteTenant(e.Tenant, "groups", "members")
		case user.GroupJoined:
			// A join that raced with the group's deletion comes after it in the log, and must leave no row.
			tx.Queue(`
				INSERT INTO model.members (tenant, group_id, user_id)
				SELECT tenant, id, $3 FROM model.groups WHERE tenant = $1 AND id = $2`,
				e.Tenant, event.GroupID, e.Stream.ID)
		case user.GroupLeft:
			tx.Queue(`DELETE FROM model.members WHERE tenant = $1 AND group_id = $2 AND user_id = $3`,
				e.Tenant, event.GroupID, e.Stream.ID)
		case user.Deleted:
			tx.Queue(`DELETE FROM model.members WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
		}
	}
	return nil
}
