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
	documents          documentRows
	grams              gramRows
	gone               userKeys
	newTerms, oldTerms termRows
	// replaces is false while all users are new. An insert that need not look for a conflict costs half as much.
	replaces bool
}

func (r *userRows) change(stream streams.Name, before, after user.User) error {
	had, has := userindex.Terms(stream.Tenant, before), userindex.Terms(stream.Tenant, after)
	r.oldTerms.addDifference(had, has, stream.ID, before.CreatedAt)
	r.newTerms.addDifference(has, had, stream.ID, after.CreatedAt)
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
			SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[], $4::timestamptz[], $5::timestamptz[],
			                     $6::text[], $7::text[], $8::text[], $9::text[], $10::text[])`+r.onConflict(`
				revision = excluded.revision, updated_at = excluded.updated_at, email_key = excluded.email_key,
				name_key = excluded.name_key, search_text = excluded.search_text, document = excluded.document,
				private = excluded.private`),
			d.tenants, d.ids, d.revisions, d.created, d.updated, d.emailKeys, d.nameKeys, d.searchTexts, d.documents, d.privates)
	}
	if g := r.grams; len(g.ids) > 0 {
		tx.Queue(`
			INSERT INTO model.grams (tenant, id, grams)
			SELECT tenant, id, grams::tsvector FROM unnest($1::text[], $2::text[], $3::text[]) AS g (tenant, id, grams)`+
			r.onConflict(`grams = excluded.grams`),
			g.tenants, g.ids, g.vectors)
	}
	for i, id := range r.gone.ids {
		tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
		tx.Queue(`DELETE FROM model.grams WHERE tenant = $1 AND id = $2`, r.gone.tenants[i], id)
	}
	if t := r.oldTerms; len(t.ids) > 0 {
		tx.Queue(`
			DELETE FROM model.terms WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.terms WHERE term = k.term AND created_at = k.created_at AND id = k.id)
				FROM unnest($1::uuid[], $2::timestamptz[], $3::text[]) AS k (term, created_at, id)))`,
			t.terms, t.created, t.ids)
	}
	if t := r.newTerms; len(t.ids) > 0 {
		tx.Queue(`INSERT INTO model.terms (term, created_at, id) SELECT * FROM unnest($1::uuid[], $2::timestamptz[], $3::text[])`,
			t.terms, t.created, t.ids)
	}
}

type userKeys struct {
	tenants, ids []string
}

func (k *userKeys) add(stream streams.Name) {
	k.tenants, k.ids = append(k.tenants, stream.Tenant), append(k.ids, stream.ID)
}

type gramRows struct {
	userKeys
	vectors []string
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

type termRows struct {
	terms   [][16]byte
	created []time.Time
	ids     []string
}

// addDifference adds a user's rows for the terms that are in one set and not in the other.
func (t *termRows) addDifference(in, notIn map[userindex.Term]bool, id string, created time.Time) {
	for term := range in {
		if !notIn[term] {
			t.terms, t.created, t.ids = append(t.terms, term), append(t.created, created), append(t.ids, id)
		}
	}
}
