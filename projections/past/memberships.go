package past

import (
	"time"

	"github.com/rollbook/rollbook/readmodel/pastmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// membership returns the value that names an organisation or a group. One event can end it for many users, so its
// spans are changed by a statement for each event, and are not collected.
func membership(tenant, path, id string) usermodel.Value {
	return usermodel.NewValue(usermodel.NewPath(tenant, path), usermodel.KindString, id)
}

// join starts a span, unless one is open or the group is gone, and not before the last one ended.
func (b *batch) join(p *person, v usermodel.Value, at time.Time) {
	b.tx.Queue(`
		INSERT INTO model.user_values (number, path, key, since, until, id, created_at, kind, text, folded, is_membership)
		SELECT $1, $2, $3, since, $5, $6, $7, $8, $9, $10, true
		FROM (SELECT greatest($4, max(until)) AS since FROM model.user_values
		      WHERE number = $1 AND path = $2 AND key = $3) s
		WHERE since < $5 AND NOT EXISTS (SELECT FROM model.deleted_groups WHERE path = $2 AND key = $3)`,
		p.number, v.Path.ID, []byte(v.Key), at, pastmodel.Forever,
		p.stream.ID, p.createdAt, int64(v.Kind), []byte(v.Text), v.Folded())
}

func (b *batch) leave(p *person, v usermodel.Value, at time.Time) {
	b.cut("model.user_values", at, `number = $2 AND path = $3 AND key = $4 AND until = $5`,
		p.number, v.Path.ID, []byte(v.Key), pastmodel.Forever)
}

func (b *batch) removeMembers(v usermodel.Value, at time.Time) {
	b.cut("model.user_values", at, `is_membership AND path = $2 AND key = $3 AND until = $4`,
		v.Path.ID, []byte(v.Key), pastmodel.Forever)
}

// deleteGroup remembers the group, since a join that raced with its deletion comes after that in the log.
func (b *batch) deleteGroup(v usermodel.Value, at time.Time) {
	b.removeMembers(v, at)
	b.tx.Queue(`INSERT INTO model.deleted_groups VALUES ($1, $2) ON CONFLICT DO NOTHING`, v.Path.ID, []byte(v.Key))
}

func (b *batch) noteUnnamedGrant(v usermodel.Value) {
	b.tx.Queue(`INSERT INTO model.unnamed_grants VALUES ($1, $2) ON CONFLICT DO NOTHING`, v.Path.ID, []byte(v.Key))
}

// closeOrganization ends its spans. Where a grant is unnamed it removes them all, as a replay could not find them.
func (b *batch) closeOrganization(v usermodel.Value, at time.Time) {
	b.removeMembers(v, at)
	b.tx.Queue(`
		DELETE FROM model.user_values WHERE is_membership AND path = $1 AND key = $2
		AND EXISTS (SELECT FROM model.unnamed_grants WHERE path = $1 AND key = $2)`, v.Path.ID, []byte(v.Key))
}
