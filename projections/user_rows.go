package projections

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/userindex"
	"github.com/rollbook/rollbook/internal/views"
)

// userRows gathers a batch's changes to the users model as columns, so that each table takes few statements.
type userRows struct {
	// An insert that need not look for a conflict costs half as much, so new users go apart.
	added, changed userColumns
	gone           userKeys
	terms          termWriter
}

type userColumns struct {
	documents documentRows
	grams     gramRows
}

func (r *userRows) change(stream streams.Name, before, after *user.User) error {
	r.terms.change(stream, before, after)
	if !after.Exists() {
		if before.Exists() {
			r.gone.add(stream)
		}
		return nil
	}
	to, text := &r.added, userindex.SearchText(*after)
	if before.Exists() {
		to = &r.changed
	}
	if !before.Exists() || text != userindex.SearchText(*before) {
		to.grams.add(stream)
		to.grams.vectors = append(to.grams.vectors, userindex.Grams(stream.Tenant, text))
	}
	return to.documents.addUser(stream, after, text)
}

func (r *userRows) queue(tx modelTx) {
	tx.Insert("model.users", r.added.documents.columns()...)
	tx.Insert("model.grams", r.added.grams.columns()...)
	tx.Upsert("model.users", `
		ON CONFLICT (tenant, id) DO UPDATE SET
			revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
			name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
			private = excluded.private`,
		r.changed.documents.columns()...)
	tx.Upsert("model.grams", `ON CONFLICT (tenant, id) DO UPDATE SET grams = excluded.grams`, r.changed.grams.columns()...)
	for i, id := range r.gone.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
		tx.Queue(`DELETE FROM model.grams WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
	}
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

type gramRows struct {
	userKeys
	vectors [][]byte
}

func (g *gramRows) columns() []database.Column { return g.with(database.TSVector("grams", g.vectors)) }

type documentRows struct {
	userKeys
	revisions                        []int64
	created, updated                 []time.Time
	emailKeys, nameKeys, searchTexts []string
	documents, privates              [][]byte
}

func (d *documentRows) addUser(stream streams.Name, u *user.User, searchText string) error {
	row, err := views.StoreUser(stream.ID, *u)
	if err != nil {
		return err
	}
	d.add(stream)
	d.revisions = append(d.revisions, u.Revision)
	d.created, d.updated = append(d.created, u.CreatedAt), append(d.updated, u.UpdatedAt)
	d.emailKeys = append(d.emailKeys, u.Email.Key())
	d.nameKeys = append(d.nameKeys, userindex.NameKey(u.Profile.DisplayName))
	d.searchTexts = append(d.searchTexts, searchText)
	d.documents, d.privates = append(d.documents, row.Document), append(d.privates, row.Private)
	return nil
}

func (d *documentRows) columns() []database.Column {
	return d.with(
		database.Int("revision", d.revisions), database.Time("created_at", d.created), database.Time("updated_at", d.updated),
		database.Text("email_key", d.emailKeys), database.Text("name_key", d.nameKeys), database.Text("search_text", d.searchTexts),
		database.NullableText("document", d.documents), database.NullableText("private", d.privates))
}
