package projections

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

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
func newTermChanges(at place, created int) termChanges {
	const usualTerms = 8
	if at.staged {
		return termChanges{}
	}
	return termChanges{added: newTermRows(usualTerms * created)}
}

func (t *termChanges) change(stream streams.Name, before, after *user.User) {
	had, has := userindex.Terms(stream.Tenant, before), userindex.Terms(stream.Tenant, after)
	t.dropped.addDifference(had, has, stream.ID, before.CreatedAt)
	t.added.addDifference(has, had, stream.ID, after.CreatedAt)
}

func (t *termChanges) queue(tx modelTx) {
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

func (t termRows) insert(tx modelTx) {
	tx.Insert("model.terms", pg.UUID("term", t.terms), pg.Time("created_at", t.created), pg.Text("id", t.ids))
}

const (
	termBytes = len(userindex.Term{})
	// termsPerPiece bounds what a row of the cursor holds, since a user can have thousands.
	termsPerPiece = 32
)

// stagedTerms returns a user's terms as their row in a staged shadow holds them.
func stagedTerms(tenant string, u *user.User) []byte {
	terms := userindex.Terms(tenant, u)
	joined := make([]byte, 0, len(terms)*termBytes)
	for _, term := range terms {
		joined = append(joined, term[:]...)
	}
	return joined
}

// completeTerms fills the table from the users' rows. They pass through here because a COPY, unlike any
// INSERT, writes whole pages at a time.
func completeTerms(tx modelTx) error {
	if !tx.staged {
		return nil
	}
	err := tx.script(fmt.Sprintf(`
		TRUNCATE model.terms;
		ALTER TABLE model.terms DROP CONSTRAINT terms_pkey;
		DECLARE pieces NO SCROLL CURSOR FOR
		SELECT substring(terms FROM generate_series(1, length(terms), %[1]d) FOR %[1]d), created_at, id FROM model.users`,
		termsPerPiece*termBytes))
	if err != nil {
		return err
	}
	var rows termRows
	for {
		var piece []byte
		var created time.Time
		var id string
		// What was inserted has been sent by the time that the next rows come.
		rows = termRows{rows.terms[:0], rows.created[:0], rows.ids[:0]}
		tx.QueueRows(`FETCH 2000 FROM pieces`, nil, []any{&piece, &created, &id}, func() error {
			for term := range slices.Chunk(piece, termBytes) {
				rows.add(userindex.Term(term), id, created)
			}
			return nil
		})
		if err := tx.flush(); err != nil {
			return err
		}
		if len(rows.ids) == 0 {
			return tx.script(`CLOSE pieces; ALTER TABLE model.terms ADD PRIMARY KEY (term, created_at, id)`)
		}
		rows.insert(tx)
	}
}
