package users

import (
	"time"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// valueChanges collects a batch's changes to the values that come from the users' own state.
type valueChanges struct {
	added        valueRows
	dropped      valueKeys
	deletedUsers []int64
	attributes   attributeChanges
}

func (c *valueChanges) change(stream streams.Name, before, after *numberedUser) {
	had, has := usermodel.Values(stream.Tenant, &before.User), usermodel.Values(stream.Tenant, &after.User)
	c.attributes.count(stream.Tenant, had, -1)
	c.attributes.count(stream.Tenant, has, +1)
	if before.Exists() && !after.Exists() {
		c.deletedUsers = append(c.deletedUsers, before.number)
		return
	}
	for _, value := range usermodel.Difference(had, has) {
		c.dropped.add(before.number, value)
	}
	for _, value := range usermodel.Difference(has, had) {
		c.added.add(stream.ID, after, value)
	}
	if imported := after.SignedInElsewhere; !before.Exists() && !imported.IsZero() {
		c.added.add(stream.ID, after, lastSignIn(stream.Tenant, imported))
	}
}

func (c *valueChanges) queue(tx model.Tx) {
	if len(c.deletedUsers) > 0 {
		tx.Queue(`DELETE FROM model.user_values WHERE number = ANY ($1)`, c.deletedUsers)
	}
	if d := c.dropped; len(d.numbers) > 0 {
		tx.Queue(`
			DELETE FROM model.user_values WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.user_values WHERE number = k.number AND path = k.path AND key = k.key)
				FROM unnest($1::bigint[], $2::uuid[], $3::bytea[]) AS k (number, path, key)))`,
			d.numbers, d.paths, d.keys)
	}
	tx.Insert("model.user_values", c.added.columns()...)
	c.attributes.queue(tx)
}

type valueKeys struct {
	numbers []int64
	paths   [][16]byte
	keys    [][]byte
}

func (k *valueKeys) add(number int64, value usermodel.Value) {
	k.numbers = append(k.numbers, number)
	k.paths = append(k.paths, value.Path.ID)
	k.keys = append(k.keys, []byte(value.Key))
}

type valueRows struct {
	valueKeys
	ids           []string
	created       []time.Time
	kinds         []int64
	texts, folded [][]byte
}

func (r *valueRows) add(id string, u *numberedUser, value usermodel.Value) {
	r.valueKeys.add(u.number, value)
	r.ids = append(r.ids, id)
	r.created = append(r.created, u.CreatedAt)
	r.kinds = append(r.kinds, int64(value.Kind))
	r.texts = append(r.texts, []byte(value.Text))
	r.folded = append(r.folded, value.Folded())
}

func (r *valueRows) columns() []pg.Column {
	return []pg.Column{
		pg.Int("number", r.numbers), pg.UUID("path", r.paths), pg.Bytes("key", r.keys),
		pg.Text("id", r.ids), pg.Time("created_at", r.created),
		pg.Int("kind", r.kinds), pg.Bytes("text", r.texts), pg.Bytes("folded", r.folded),
	}
}
