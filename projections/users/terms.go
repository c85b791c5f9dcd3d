package users

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// termChanges collects a batch's changes to the users' terms.
type termChanges struct {
	added, dropped termRows
}

func (t *termChanges) change(stream streams.Name, before, after *user.User) {
	had, has := usermodel.Terms(stream.Tenant, before), usermodel.Terms(stream.Tenant, after)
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
	a := t.added
	tx.Insert("model.terms", pg.UUID("term", a.terms), pg.Time("created_at", a.created), pg.Text("id", a.ids))
}

type termRows struct {
	terms   [][16]byte
	created []time.Time
	ids     []string
}

func (t *termRows) add(term usermodel.Term, id string, created time.Time) {
	t.terms = append(t.terms, term)
	t.created = append(t.created, created)
	t.ids = append(t.ids, id)
}

// addDifference adds a user's rows for the terms that are in one set and not in the other.
func (t *termRows) addDifference(in, notIn []usermodel.Term, id string, created time.Time) {
	for _, term := range in {
		if _, found := slices.BinarySearchFunc(notIn, term, usermodel.Term.Compare); !found {
			t.add(term, id, created)
		}
	}
}
