package projections

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/userindex"
	"github.com/rollbook/rollbook/internal/views"
)

// userRows gathers a batch's changes to the users model as columns, so that each table takes one statement.
type userRows struct {
	documents documentRows
	grams     gramRows
	gone      userKeys
	terms     termWriter
	// replaces is false while all users are new. An insert that need not look for a conflict costs half as much.
	replaces bool
}

func (r *userRows) change(stream streams.Name, before, after user.User) error {
	r.terms.change(stream, before, after)
	if !after.Exists() {
		if before.Exists() {
			r.gone.add(stream)
		}
		return nil
	}
	r.replaces = r.replaces || before.Exists()
	text := userindex.SearchText(after)
	if !before.Exists() || text != userindex.SearchText(before) {
		r.grams.add(stream)
		r.grams.vectors = append(r.grams.vectors, userindex.Grams(stream.Tenant, text))
	}
	return r.documents.addUser(stream, after, text)
}

func (r *userRows) onConflict(set string) string {
	if !r.replaces {
		return ""
	}
	return ` ON CONFLICT (tenant, id) DO UPDATE SET ` + set
}

func (r *userRows) queue(tx modelTx) {
	if d := r.documents; len(d.ids) > 0 {
		tx.Queue(`
			INSERT INTO model.users (tenant, id, revision, created_at, updated_at, email_key, name_key, search_text, document, private)
			SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::bigint[]), unnest($4::timestamptz[]), unnest($5::timestamptz[]),
			       unnest($6::text[]), unnest($7::text[]), unnest($8::text[]), unnest($9::text[]), unnest($10::text[])`+r.onConflict(`
				revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
				name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
				private = excluded.private`),
			d.tenants, d.ids, d.revisions, d.created, d.updated, d.emailKeys, d.nameKeys, d.searchTexts, d.documents, d.privates)
	}
	if g := r.grams; len(g.ids) > 0 {
		tx.Queue(`
			INSERT INTO model.grams (tenant, id, grams)
			SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::tsvector[])`+
			r.onConflict(`grams = excluded.grams`),
			g.tenants, g.ids, g.vectors)
	}
	for i, id := range r.gone.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
		tx.Queue(`DELETE FROM model.grams WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
	}
	r.terms.queue(tx, r.onConflict)
}

type userKeys struct {
	tenants, ids []string
}

func (k *userKeys) add(stream streams.Name) {
	k.tenants, k.ids = append(k.tenants, stream.Tenant), append(k.ids, stream.ID)
}

type gramRows struct {
	userKeys
	vectors [][]byte
}

type documentRows struct {
	userKeys
	revisions                        []int64
	created, updated                 []time.Time
	emailKeys, nameKeys, searchTexts []string
	documents, privates              [][]byte
}

func (d *documentRows) addUser(stream streams.Name, u user.User, searchText string) error {
	row, err := views.StoreUser(stream.ID, u)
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
