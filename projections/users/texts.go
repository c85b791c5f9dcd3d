package users

import (
	"time"

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
)

// textRows gathers changes to the search texts.
type textRows struct {
	added    userKeys
	ordinals []int64
	created  []time.Time
	texts    []string

	droppedTenants  []string
	droppedOrdinals []int64
}

func (t *textRows) change(stream streams.Name, before, after *listedUser) {
	if before.Exists() {
		t.droppedTenants, t.droppedOrdinals = append(t.droppedTenants, stream.Tenant), append(t.droppedOrdinals, before.ordinal)
	}
	if after.Exists() {
		t.added.add(stream)
		t.ordinals, t.created, t.texts = append(t.ordinals, after.ordinal), append(t.created, after.CreatedAt), append(t.texts, after.searchText)
	}
}

func (t *textRows) queue(tx model.Tx) {
	if len(t.droppedTenants) > 0 {
		tx.Queue(`
			DELETE FROM model.texts WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.texts WHERE tenant = k.tenant AND ordinal = k.ordinal)
				FROM unnest($1::text[], $2::bigint[]) AS k (tenant, ordinal)))`,
			t.droppedTenants, t.droppedOrdinals)
	}
	tx.Insert("model.texts", t.added.with(
		pg.Int("ordinal", t.ordinals), pg.Time("created_at", t.created), pg.Text("text", t.texts))...)
}
