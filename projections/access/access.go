// Package access holds the grants, API keys and invitations that are in force, and the deletions and evictions
// that are under way.
package access

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/accessmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "access",
	Version:  4,
	Tables:   accessmodel.Tables,
	Personal: true,
	Handles: []domain.Event{
		account.AccessGranted{}, account.AccessRevoked{}, account.AccessCleared{},
		account.KeyIssued{}, account.KeyRevoked{},
		account.LeavingStarted{}, account.LeavingAbandoned{}, account.GranteeLeaving{}, account.GranteeStayed{},
		account.EvictionStarted{}, account.EvictionFinished{},
		account.Invited{}, account.InvitationRevoked{}, account.InvitationAccepted{}, account.Closed{},
		user.Deleted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	const (
		mark          = `UPDATE model.grants SET marked_at = $4 WHERE tenant = $1 AND account = $2 AND grantee = $3`
		endDeparture  = `DELETE FROM model.departures WHERE tenant = $1 AND user_id = $2`
		endEviction   = `DELETE FROM model.evictions WHERE tenant = $1 AND user_id = $2`
		endInvitation = `DELETE FROM model.invitations WHERE tenant = $1 AND account = $2 AND id = $3`
	)
	for _, e := range events {
		id := e.Stream.ID
		switch event := e.Event.(type) {
		case account.AccessGranted:
			tx.Queue(`
				INSERT INTO model.grants (tenant, account, grantee, shared, role, granted_at)
				VALUES ($1, $2, $3, $4, $5, $6)
				ON CONFLICT (tenant, account, grantee)
				DO UPDATE SET role = excluded.role, granted_at = excluded.granted_at`,
				e.Tenant, id, event.Grantee.ID, event.Grantee.Shared, event.Role, e.Time)
			if event.Grantee.Shared { // The grant may have raced with the grantee's closing.
				markGrantsIfClosed(tx, e.Tenant, event.Grantee.ID)
			}
		case account.AccessRevoked:
			tx.Queue(`DELETE FROM model.grants WHERE tenant = $1 AND account = $2 AND grantee = $3`,
				e.Tenant, id, event.Grantee)
		case account.GranteeLeaving:
			tx.Queue(mark, e.Tenant, id, event.Grantee, e.Time)
		case account.GranteeStayed:
			tx.Queue(mark, e.Tenant, id, event.Grantee, nil)
		case account.KeyIssued:
			key := event.Key
			tx.Queue(`
				INSERT INTO model.keys (tenant, account, id, label, secret_hash, creator, creator_revision, created_at)
				VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
				e.Tenant, id, key.ID, key.Label, key.SecretHash, key.Creator, key.CreatorRevision, e.Time)
		case account.KeyRevoked:
			tx.Queue(`
				WITH revoked AS (
					DELETE FROM model.keys WHERE tenant = $1 AND account = $2 AND id = $3 RETURNING tenant, account, id, label)
				INSERT INTO model.revoked_keys SELECT * FROM revoked`,
				e.Tenant, id, event.ID)
		case account.LeavingStarted:
			tx.Queue(`
				INSERT INTO model.departures (tenant, user_id, started_at) VALUES ($1, $2, $3)
				ON CONFLICT DO NOTHING`,
				e.Tenant, id, e.Time)
		case account.LeavingAbandoned:
			tx.Queue(endDeparture, e.Tenant, id)
		case account.EvictionStarted:
			tx.Queue(`
				INSERT INTO model.evictions (tenant, user_id, started_at) VALUES ($1, $2, $3)
				ON CONFLICT DO NOTHING`,
				e.Tenant, id, e.Time)
		case account.EvictionFinished:
			tx.Queue(endEviction, e.Tenant, id)
		case account.Invited:
			tx.Queue(`DELETE FROM model.invitations WHERE tenant = $1 AND account = $2 AND expires_at <= $3`,
				e.Tenant, id, e.Time)
			tx.Queue(`
				INSERT INTO model.invitations (tenant, account, id, role, invited_by, expires_at)
				VALUES ($1, $2, $3, $4, $5, $6)`,
				e.Tenant, id, event.ID, event.Role, event.By, event.ExpiresAt)
		case account.InvitationRevoked:
			tx.Queue(endInvitation, e.Tenant, id, event.ID)
		case account.InvitationAccepted:
			tx.Queue(endInvitation, e.Tenant, id, event.ID)
		case account.Closed:
			clearAccess(tx, e.Tenant, id)
			tx.Queue(`DELETE FROM model.invitations WHERE tenant = $1 AND account = $2`, e.Tenant, id)
			tx.Queue(`INSERT INTO model.closed (tenant, account, closed_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
				e.Tenant, id, e.Time)
			markGrantsIfClosed(tx, e.Tenant, id)
		case tenant.Deleted:
			tx.DeleteTenant(e.Tenant, "grants", "keys", "invitations", "closed", "departures", "evictions")
		case account.AccessCleared:
			clearAccess(tx, e.Tenant, id)
		case user.Deleted:
			tx.Queue(endDeparture, e.Tenant, id)
			tx.Queue(endEviction, e.Tenant, id)
			clearAccess(tx, e.Tenant, id)
		}
	}
	return nil
}

// markGrantsIfClosed marks the grants to a closed organisation. Queries then leave them out, and they are revoked
// in the background, as those to a deleted user are.
func markGrantsIfClosed(tx model.Tx, tenantID, grantee string) {
	tx.Queue(`
		UPDATE model.grants g SET marked_at = c.closed_at FROM model.closed c
		WHERE c.tenant = $1 AND c.account = $2 AND g.tenant = $1 AND g.grantee = $2`,
		tenantID, grantee)
}

func clearAccess(tx model.Tx, tenantID, accountID string) {
	tx.Queue(`DELETE FROM model.grants WHERE tenant = $1 AND account = $2`, tenantID, accountID)
	tx.Queue(`DELETE FROM model.keys WHERE tenant = $1 AND account = $2`, tenantID, accountID)
	tx.Queue(`DELETE FROM model.revoked_keys WHERE tenant = $1 AND account = $2`, tenantID, accountID)
}
