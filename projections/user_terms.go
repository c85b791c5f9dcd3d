package projections

import (
	"maps"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/userindex"
)

// termWriter gathers a batch's changes to the users' terms.
type termWriter interface {
	change(stream streams.Name, before, after user.User)
	queue(tx modelTx, onConflict func(set string) string)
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

func (t *indexedTerms) change(stream streams.Name, before, after user.User) {
	had, has := userindex.Terms(stream.Tenant, before), userindex.Terms(stream.Tenant, after)
	t.dropped.addDifference(had, has, stream.ID, before.CreatedAt)
	t.added.addDifference(has, had, stream.ID, after.CreatedAt)
}

func (t *indexedTerms) queue(tx modelTx, _ func(string) string) {
	if d := t.dropped; len(d.ids) > 0 {
		tx.Queue(`
			DELETE FROM model.terms WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.terms WHERE term = k.term AND created_at = k.created_at AND id = k.id)
				FROM unnest($1::uuid[], $2::timestamptz[], $3::text[]) AS k (term, created_at, id)))`,
			d.terms, d.created, d.ids)
	}
	if a := t.added; len(a.ids) > 0 {
		tx.Queue(`INSERT INTO model.terms (term, created_at, id) SELECT unnest($1::uuid[]), unnest($2::timestamptz[]), unnest($3::text[])`,
			a.terms, a.created, a.ids)
	}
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

// stagedTerms writes a row for each user.
type stagedTerms struct {
	changed, gone userKeys
	created       []time.Time
	// Each changed user has a run of the terms, whose ends count from 1.
	terms         [][16]byte
	firsts, lasts []int64
}

func (t *stagedTerms) change(stream streams.Name, before, after user.User) {
	if !after.Exists() {
		t.gone.add(stream)
		return
	}
	terms := userindex.Terms(stream.Tenant, after)
	if before.Exists() && maps.Equal(terms, userindex.Terms(stream.Tenant, before)) {
		return
	}
	t.changed.add(stream)
	t.created, t.firsts = append(t.created, after.CreatedAt), append(t.firsts, int64(len(t.terms)+1))
	for term := range terms {
		t.terms = append(t.terms, term)
	}
	t.lasts = append(t.lasts, int64(len(t.terms)))
}

func (t *stagedTerms) queue(tx modelTx, onConflict func(string) string) {
	if c := t.changed; len(c.ids) > 0 {
		tx.Queue(`
			INSERT INTO model.staged (tenant, id, created_at, terms)
			SELECT tenant, id, created_at, coalesce(($6::uuid[])[first:last], '{}')
			FROM unnest($1::text[], $2::text[], $3::timestamptz[], $4::bigint[], $5::bigint[]) AS u (tenant, id, created_at, first, last)`+
			onConflict(`terms = excluded.terms`),
			c.tenants, c.ids, t.created, t.firsts, t.lasts, t.terms)
	}
	for i, id := range t.gone.ids {
		tx.Queue(`DELETE FROM model.staged WHERE tenant = $1 AND id = $2`, t.gone.tenants[i], id)
	}
}
