package users

import (
	"time"

	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// membership names an organisation or a group. One event can end it for many users, so its values are changed by a
// statement for each event, and are not collected.
type membership struct {
	tenant, path, id string
}

func (m membership) value() usermodel.Value {
	return usermodel.NewValue(usermodel.NewPath(m.tenant, m.path), usermodel.KindString, m.id)
}

// key returns the columns path and key.
func (m membership) key() []any {
	v := m.value()
	return []any{v.Path.ID, []byte(v.Key)}
}

// join starts a membership, unless it holds or the group is gone, and not before the last one ended.
func (b *batch) join(p *person, m membership, at time.Time) {
	v := m.value()
	b.tx.Queue(`
		INSERT INTO model.user_values (number, path, key, since, id, created_at, kind, text, folded, is_membership)
		SELECT $1, $2, $3, since, $5, $6, $7, $8, $9, true
		FROM (SELECT greatest($4, max(until)) AS since FROM model.past_values
		      WHERE number = $1 AND path = $2 AND key = $3) s
		WHERE NOT EXISTS (SELECT FROM model.deleted_groups WHERE path = $2 AND key = $3)
		ON CONFLICT DO NOTHING`,
		p.number, v.Path.ID, []byte(v.Key), at, p.stream.ID, p.createdAt, int64(v.Kind), []byte(v.Text), v.Folded())
}

func (b *batch) leave(p *person, m membership, at time.Time) {
	b.endValues(at, `path = $2 AND key = $3 AND number = $4`, append(m.key(), p.number)...)
}

func (b *batch) removeMembers(m membership, at time.Time) {
	b.endValues(at, `is_membership AND path = $2 AND key = $3`, m.key()...)
}

// deleteGroup remembers the group, since a join that raced with its deletion comes after that in the log.
func (b *batch) deleteGroup(m membership, at time.Time) {
	b.removeMembers(m, at)
	b.tx.Queue(`INSERT INTO model.deleted_groups VALUES ($1, $2) ON CONFLICT DO NOTHING`, m.key()...)
}

func (b *batch) noteUnnamedGrant(m membership) {
	b.tx.Queue(`INSERT INTO model.unnamed_grants VALUES ($1, $2) ON CONFLICT DO NOTHING`, m.key()...)
}

// closeOrganization ends its memberships. Where a grant is unnamed it removes them from the past too, as a replay
// could not find them.
func (b *batch) closeOrganization(m membership, at time.Time) {
	b.removeMembers(m, at)
	b.tx.Queue(`
		DELETE FROM model.past_values WHERE is_membership AND path = $1 AND key = $2
		AND EXISTS (SELECT FROM model.unnamed_grants WHERE path = $1 AND key = $2)`, m.key()...)
}

// forgetTenant removes what is remembered of a deleted tenant's groups and organisations.
func (b *batch) forgetTenant(id string) {
	b.tx.Queue(`DELETE FROM model.deleted_groups WHERE path = $1`, usermodel.NewPath(id, usermodel.PathGroups).ID)
	b.tx.Queue(`DELETE FROM model.unnamed_grants WHERE path = $1`, usermodel.NewPath(id, usermodel.PathOrganizations).ID)
}
