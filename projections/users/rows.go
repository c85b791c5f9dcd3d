package users

import (
	"time"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// userRows collects changes to the table users as columns, so that they take few statements.
type userRows struct {
	// An insert that need not look for a conflict costs half as much, so new users go apart.
	added, changed documentRows
	deleted        userKeys
}

func (r *userRows) change(stream streams.Name, before, after *numberedUser) error {
	switch {
	case after.Exists() && before.Exists():
		return r.changed.addUser(stream, after)
	case after.Exists():
		return r.added.addUser(stream, after)
	case before.Exists():
		r.deleted.add(stream)
	}
	return nil
}

func (r *userRows) queue(tx model.Tx) {
	tx.Insert("model.users", r.added.columns()...)
	update := `
		ON CONFLICT (tenant, id) DO UPDATE SET
			revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
			name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
			private = excluded.private, external_id = excluded.external_id`
	tx.Upsert("model.users", update, r.changed.columns()...)
	for i, id := range r.deleted.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.deleted.tenants[i], id)
	}
}

type userKeys struct {
	tenants, ids []string
}

func (k *userKeys) add(stream streams.Name) {
	k.tenants = append(k.tenants, stream.Tenant)
	k.ids = append(k.ids, stream.ID)
}

func (k *userKeys) with(others ...pg.Column) []pg.Column {
	return append(others, pg.Text("tenant", k.tenants), pg.Text("id", k.ids))
}

type documentRows struct {
	userKeys
	numbers, revisions               []int64
	created, updated                 []time.Time
	emailKeys, nameKeys, searchTexts []string
	externalIDs, documents, privates [][]byte
}

func (d *documentRows) addUser(stream streams.Name, u *numberedUser) error {
	row, err := usermodel.NewRow(stream.ID, u.User)
	if err != nil {
		return err
	}
	d.add(stream)
	d.numbers = append(d.numbers, u.number)
	d.revisions = append(d.revisions, u.Revision)
	d.created = append(d.created, u.CreatedAt)
	d.updated = append(d.updated, u.UpdatedAt)
	d.emailKeys = append(d.emailKeys, u.Email.Key())
	d.nameKeys = append(d.nameKeys, usermodel.NameKey(u.Profile.DisplayName))
	d.searchTexts = append(d.searchTexts, usermodel.SearchText(&u.User))
	var externalID []byte
	if u.ExternalID != "" {
		externalID = []byte(u.ExternalID)
	}
	d.externalIDs = append(d.externalIDs, externalID)
	d.documents = append(d.documents, row.Document)
	d.privates = append(d.privates, row.Private)
	return nil
}

func (d *documentRows) columns() []pg.Column {
	return d.with(
		pg.Int("number", d.numbers), pg.Int("revision", d.revisions),
		pg.Time("created_at", d.created), pg.Time("updated_at", d.updated),
		pg.Text("email_key", d.emailKeys), pg.Text("name_key", d.nameKeys), pg.Text("search_text", d.searchTexts),
		pg.NullableText("external_id", d.externalIDs),
		pg.NullableText("document", d.documents), pg.NullableText("private", d.privates))
}
