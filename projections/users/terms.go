package users

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// termChanges gathers a batch's changes to the users' terms.
type termChanges struct {
	added, dropped termRows
}

// newTermChanges makes room for the terms of some new users.
func newTermChanges(created int) termChanges {
	const usualTerms = 8
	return termChanges{added: newTermRows(usualTerms * created)}
}

func (t *termChanges) change(stream streams.Name, before, after *user.User) {
	had, has := userindex.Terms(stream.Tenant, before), userindex.Terms(stream.Tenant, after)
	t.dropped.addDifference(had, has, stream.ID, before.CreatedAt)
	t.added.addDifference(has, had, stream.ID, after.CreatedAt)
}

func (t *termChanges) queue(tx model.Tx) {
	if d := t.dropped; len(d.ids) > 0 {
		tx.Queue(`
			DELETE FROM model.terms WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.terms WHERE term = k.term AND created_at = k.created_at AND id = k.id)
				FROM unnest($1::uuid[], $2::timestamptz[], $3::text[]) AS k (term, created_at, id)))`,
			d.terms, d.created, d.ids)
	}
	t.added.sorted().insert(tx)
}

type termRows struct {
	terms   [][16]byte
	created []time.Time
	ids     []string
}

func newTermRows(room int) termRows {
	return termRows{make([][16]byte, 0, room), make([]time.Time, 0, room), make([]string, 0, room)}
}

func (t *termRows) add(term userindex.Term, id string, created time.Time) {
	t.terms, t.created, t.ids = append(t.terms, term), append(t.created, created), append(t.ids, id)
}

// addDifference adds a user's rows for the terms that are in one set and not in the other.
func (t *termRows) addDifference(in, notIn []userindex.Term, id string, created time.Time) {
	for _, term := range in {
		if _, found := slices.BinarySearchFunc(notIn, term, userindex.Term.Compare); !found {
			t.add(term, id, created)
		}
	}
}

// sorted goes by the head of each term. That is near enough the index's order for a row to find
// the pages of the one before still in the processor's cache.
func (t termRows) sorted() termRows {
	order := make([]uint64, len(t.terms))
	for i, term := range t.terms {
		order[i] = uint64(binary.BigEndian.Uint32(term[:]))<<32 | uint64(i)
	}
	slices.Sort(order)
	sorted := newTermRows(len(order))
	for _, key := range order {
		i := uint32(key)
		sorted.add(t.terms[i], t.ids[i], t.created[i])
	}
	return sorted
}

func (t termRows) insert(tx model.Tx) {
	tx.Insert("model.terms", pg.UUID("term", t.terms), pg.Time("created_at", t.created), pg.Text("id", t.ids))
}
