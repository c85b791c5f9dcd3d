package users

import (
	"time"

	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// textChanges collects a batch's changes to the search texts.
type textChanges struct {
	dropped []int64
	added   []version
}

func (t *textChanges) change(v version) {
	if stored := v.of.stored; stored.hasRow {
		if stored.searchText == v.searchText && stored.createdAt.Equal(v.createdAt) {
			return
		}
		t.drop(v.of)
	}
	t.added = append(t.added, v)
}

func (t *textChanges) drop(p *person) { t.dropped = append(t.dropped, p.number) }

func (t *textChanges) queue(tx model.Tx) {
	if len(t.dropped) > 0 {
		tx.Queue(`DELETE FROM model.texts WHERE number = ANY ($1)`, t.dropped)
	}
	if len(t.added) == 0 {
		return
	}
	tx.Queue(`
		INSERT INTO model.texts (number, created_at, tenant, id, text, trigrams)
		SELECT unnest($1::bigint[]), unnest($2::timestamptz[]), unnest($3::text[]), unnest($4::text[]),
		       unnest($5::text[]), unnest($6::text[])::tsvector`,
		column(t.added, func(v version) int64 { return v.of.number }),
		column(t.added, func(v version) time.Time { return v.createdAt }),
		column(t.added, func(v version) string { return v.of.stream.Tenant }),
		column(t.added, func(v version) string { return v.of.stream.ID }),
		column(t.added, func(v version) string { return v.searchText }),
		column(t.added, func(v version) string { return usermodel.Trigrams(v.of.stream.Tenant, v.searchText) }))
}
