package projections

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/userindex"
)

// termWriter gathers a batch's changes to the users' terms.
type termWriter interface {
	change(stream streams.Name, before, after *user.User)
	queue(tx modelTx)
}

func termWriterAt(p place) termWriter {
	if p.staged {
		return &stagedTerms{}
	}
	return &indexedTerms{}
}

// indexedTerms writes a row for each term.
type indexedTerms struct {
	added, dropped termRows
}

func (t *indexedTerms) change(stream streams.Name, before, after *user.User) {
	had, has := userindex.Terms(stream.Tenant, *before), userindex.Terms(stream.Tenant, *after)
	t.dropped.addDifference(had, has, stream.ID, before.CreatedAt)
	t.added.addDifference(has, had, stream.ID, after.CreatedAt)
}

func (t *indexedTerms) queue(tx modelTx) {
	if d := t.dropped; len(d.ids) > 0 {
		tx.Queue(`
			DELETE FROM model.terms WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.terms WHERE term = k.term AND created_at = k.created_at AND id = k.id)
				FROM unnest($1::uuid[], $2::timestamptz[], $3::text[]) AS k (term, created_at, id)))`,
			d.terms, d.created, d.ids)
	}
	a := t.added
	tx.Insert("model.terms", database.UUID("term", a.terms), database.Time("created_at", a.created), database.Text("id", a.ids))
}

type termRows struct {
	terms   [][16]byte
	created []time.Time
	ids     []string
}

// addDifference adds a user's rows for the terms that are in one set and not in the other.
func (t *termRows) addDifference(in, notIn []userindex.Term, id string, created time.Time) {
	for _, term := range in {
		if _, found := slices.BinarySearchFunc(notIn, term, userindex.Term.Compare); !found {
			t.terms, t.created, t.ids = append(t.terms, term), append(t.created, created), append(t.ids, id)
		}
	}
}

// stagedTerms writes a row for each user.
type stagedTerms struct {
	added, dropped userKeys
	created        []time.Time
	terms          [][]userindex.Term
}

func (t *stagedTerms) change(stream streams.Name, before, after *user.User) {
	terms := userindex.Terms(stream.Tenant, *after)
	if before.Exists() && after.Exists() && slices.Equal(terms, userindex.Terms(stream.Tenant, *before)) {
		return
	}
	if before.Exists() {
		t.dropped.add(stream)
	}
	if after.Exists() {
		t.added.add(stream)
		t.created, t.terms = append(t.created, after.CreatedAt), append(t.terms, terms)
	}
}

func (t *stagedTerms) queue(tx modelTx) {
	if d := t.dropped; len(d.ids) > 0 {
		tx.Queue(`
			DELETE FROM model.staged WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.staged WHERE tenant = k.tenant AND id = k.id)
				FROM unnest($1::text[], $2::text[]) AS k (tenant, id)))`,
			d.tenants, d.ids)
	}
	tx.Copy("model.staged", t.added.with(database.Time("created_at", t.created), database.UUIDs("terms", t.terms))...)
}
