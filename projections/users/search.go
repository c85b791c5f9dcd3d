package users

import (
	"time"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// textChanges collects a batch's changes to the search texts.
type textChanges struct {
	dropped []int64

	added           userKeys
	numbers         []int64
	created         []time.Time
	texts, trigrams []string
}

func (t *textChanges) change(stream streams.Name, before, after *numberedUser) {
	text := usermodel.SearchText(&after.User)
	if text == usermodel.SearchText(&before.User) {
		return
	}
	if before.Exists() {
		t.dropped = append(t.dropped, before.number)
	}
	if after.Exists() {
		t.added.add(stream)
		t.numbers = append(t.numbers, after.number)
		t.created = append(t.created, after.CreatedAt)
		t.texts = append(t.texts, text)
		t.trigrams = append(t.trigrams, usermodel.Trigrams(stream.Tenant, text))
	}
}

func (t *textChanges) queue(tx model.Tx) {
	if len(t.dropped) > 0 {
		tx.Queue(`DELETE FROM model.texts WHERE number = ANY ($1)`, t.dropped)
	}
	if len(t.numbers) > 0 {
		tx.Queue(`
			INSERT INTO model.texts (number, created_at, tenant, id, text, trigrams)
			SELECT unnest($1::bigint[]), unnest($2::timestamptz[]), unnest($3::text[]), unnest($4::text[]),
			       unnest($5::text[]), unnest($6::text[])::tsvector`,
			t.numbers, t.created, t.added.tenants, t.added.ids, t.texts, t.trigrams)
	}
}
