package users

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// queueMemberships keeps the values that name the organisations and groups of the users who exist.
func queueMemberships(tx model.Tx, events []codec.Envelope) {
	for _, e := range events {
		ofOrganization := e.Stream.Kind == streams.KindAccount
		switch event := e.Event.(type) {
		case account.AccessGranted:
			if ofOrganization {
				membership{e.Tenant, usermodel.PathOrganizations, e.Stream.ID}.add(tx, event.Grantee.ID)
			}
		case account.AccessRevoked:
			if ofOrganization {
				membership{e.Tenant, usermodel.PathOrganizations, e.Stream.ID}.remove(tx, event.Grantee)
			}
		case account.AccessCleared, account.Closed:
			if ofOrganization {
				membership{e.Tenant, usermodel.PathOrganizations, e.Stream.ID}.removeAll(tx)
			}
		case user.GroupJoined:
			membership{e.Tenant, usermodel.PathGroups, event.GroupID}.add(tx, e.Stream.ID)
		case user.GroupLeft:
			membership{e.Tenant, usermodel.PathGroups, event.GroupID}.remove(tx, e.Stream.ID)
		case group.Deleted:
			membership{e.Tenant, usermodel.PathGroups, e.Stream.ID}.end(tx)
		case tenant.Deleted:
			tx.Queue(`DELETE FROM model.deleted_groups WHERE path = $1`, usermodel.NewPath(e.Tenant, usermodel.PathGroups).ID)
		}
	}
}

// membership names an organisation or a group.
type membership struct {
	tenant, path, id string
}

func (m membership) value() usermodel.Value {
	return usermodel.NewValue(usermodel.NewPath(m.tenant, m.path), usermodel.KindString, m.id)
}

func (m membership) add(tx model.Tx, userID string) {
	v := m.value()
	tx.Queue(`
		INSERT INTO model.user_values (number, path, key, id, created_at, kind, text, folded, is_membership)
		SELECT number, $3, $4, id, created_at, $5, $6, $7, true FROM model.users
		WHERE tenant = $1 AND id = $2 AND NOT EXISTS (SELECT FROM model.deleted_groups WHERE path = $3 AND key = $4)
		ON CONFLICT DO NOTHING`,
		m.tenant, userID, v.Path.ID, []byte(v.Key), int64(v.Kind), []byte(v.Text), v.Folded())
}

func (m membership) remove(tx model.Tx, userID string) {
	v := m.value()
	tx.Queue(`
		DELETE FROM model.user_values
		WHERE number = (SELECT number FROM model.users WHERE tenant = $1 AND id = $2) AND path = $3 AND key = $4`,
		m.tenant, userID, v.Path.ID, []byte(v.Key))
}

func (m membership) removeAll(tx model.Tx) {
	v := m.value()
	tx.Queue(`DELETE FROM model.user_values WHERE is_membership AND path = $1 AND key = $2`, v.Path.ID, []byte(v.Key))
}

// end remembers a deleted group, since a join that raced with the deletion comes after it in the log.
func (m membership) end(tx model.Tx) {
	v := m.value()
	m.removeAll(tx)
	tx.Queue(`INSERT INTO model.deleted_groups VALUES ($1, $2) ON CONFLICT DO NOTHING`, v.Path.ID, []byte(v.Key))
}
