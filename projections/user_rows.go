package projections

import (
	"time"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/userindex"
	"github.com/rollbook/rollbook/internal/views"
)

// userRows gathers a batch's changes to the users model as columns, so that each table takes few statements.
type userRows struct {
	// An insert that need not look for a conflict costs half as much, so new users go apart.
	added, changed documentRows
	gone           userKeys
	terms          termWriter
	texts          textRows
	search         *searchIndex
}

func (r *userRows) change(stream streams.Name, before, after *listedUser) error {
	r.terms.change(stream, &before.User, &after.User)
	had, has := searchTextOf(before), searchTextOf(after)
	if had != has {
		r.texts.change(stream, had, has)
		r.search.change(stream.Tenant, had, has)
	}
	switch {
	case after.Exists() && before.Exists():
		return r.changed.addUser(stream, after, has.text)
	case after.Exists():
		return r.added.addUser(stream, after, has.text)
	case before.Exists():
		r.gone.add(stream)
	}
	return nil
}

func (r *userRows) queue(tx modelTx) {
	tx.Insert("model.users", r.added.columns()...)
	tx.Upsert("model.users", `
		ON CONFLICT (tenant, id) DO UPDATE SET
			revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
			name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
			private = excluded.private`,
		r.changed.columns()...)
	for i, id := range r.gone.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
	}
	r.texts.queue(tx)
	r.terms.queue(tx)
}

type userKeys struct {
	tenants, ids []string
}

func (k *userKeys) add(stream streams.Name) {
	k.tenants, k.ids = append(k.tenants, stream.Tenant), append(k.ids, stream.ID)
}

func (k *userKeys) with(others ...database.Column) []database.Column {
	return append(others, database.Text("tenant", k.tenants), database.Text("id", k.ids))
}

type documentRows struct {
	userKeys
	ordinals, revisions              []int64
	created, updated                 []time.Time
	emailKeys, nameKeys, searchTexts []string
	documents, privates              [][]byte
}

func (d *documentRows) addUser(stream streams.Name, u *listedUser, searchText string) error {
	row, err := views.StoreUser(stream.ID, u.User)
	if err != nil {
		return err
	}
	d.add(stream)
	d.ordinals, d.revisions = append(d.ordinals, u.ordinal), append(d.revisions, u.Revision)
	d.created, d.updated = append(d.created, u.CreatedAt), append(d.updated, u.UpdatedAt)
	d.emailKeys = append(d.emailKeys, u.Email.Key())
	d.nameKeys = append(d.nameKeys, userindex.NameKey(u.Profile.DisplayName))
	d.searchTexts = append(d.searchTexts, searchText)
	d.documents, d.privates = append(d.documents, row.Document), append(d.privates, row.Private)
	return nil
}

func (d *documentRows) columns() []database.Column {
	return d.with(
		database.Int("ordinal", d.ordinals), database.Int("revision", d.revisions),
		database.Time("created_at", d.created), database.Time("updated_at", d.updated),
		database.Text("email_key", d.emailKeys), database.Text("name_key", d.nameKeys), database.Text("search_text", d.searchTexts),
		database.NullableText("document", d.documents), database.NullableText("private", d.privates))
}
