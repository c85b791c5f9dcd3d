package users

import (
	"time"

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/userindex"
	"github.com/rollbook/rollbook/readmodel/views"
)

// userRows gathers changes to the table users as columns, so that they take few statements.
type userRows struct {
	// An insert that need not look for a conflict costs half as much, so new users go apart.
	added, changed documentRows
	gone           userKeys
}

func (r *userRows) change(stream streams.Name, before, after *listedUser) error {
	switch {
	case after.Exists() && before.Exists():
		return r.changed.addUser(stream, after)
	case after.Exists():
		return r.added.addUser(stream, after)
	case before.Exists():
		r.gone.add(stream)
	}
	return nil
}

func (r *userRows) queue(tx model.Tx) {
	tx.Insert("model.users", r.added.columns()...)
	update := `
		ON CONFLICT (tenant, id) DO UPDATE SET
			revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
			name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
			private = excluded.private`
	tx.Upsert("model.users", update, r.changed.columns()...)
	for i, id := range r.gone.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
	}
}

type userKeys struct {
	tenants, ids []string
}

func (k *userKeys) add(stream streams.Name) {
	k.tenants, k.ids = append(k.tenants, stream.Tenant), append(k.ids, stream.ID)
}

func (k *userKeys) with(others ...pg.Column) []pg.Column {
	return append(others, pg.Text("tenant", k.tenants), pg.Text("id", k.ids))
}

type documentRows struct {
	userKeys
	ordinals, revisions              []int64
	created, updated                 []time.Time
	emailKeys, nameKeys, searchTexts []string
	documents, privates              [][]byte
}

func (d *documentRows) addUser(stream streams.Name, u *listedUser) error {
	row, err := views.StoreUser(stream.ID, u.User)
	if err != nil {
		return err
	}
	d.add(stream)
	d.ordinals, d.revisions = append(d.ordinals, u.ordinal), append(d.revisions, u.Revision)
	d.created, d.updated = append(d.created, u.CreatedAt), append(d.updated, u.UpdatedAt)
	d.emailKeys = append(d.emailKeys, u.Email.Key())
	d.nameKeys = append(d.nameKeys, userindex.NameKey(u.Profile.DisplayName))
	d.searchTexts = append(d.searchTexts, u.searchText)
	d.documents, d.privates = append(d.documents, row.Document), append(d.privates, row.Private)
	return nil
}

func (d *documentRows) columns() []pg.Column {
	return d.with(
		pg.Int("ordinal", d.ordinals), pg.Int("revision", d.revisions),
		pg.Time("created_at", d.created), pg.Time("updated_at", d.updated),
		pg.Text("email_key", d.emailKeys), pg.Text("name_key", d.nameKeys), pg.Text("search_text", d.searchTexts),
		pg.NullableText("document", d.documents), pg.NullableText("private", d.privates))
}
