package users

import (
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// block is a run of a tenant's users whose texts are indexed together.
type block struct {
	tenant string
	number int64
}

// indexBlock writes the postings of a block that has none yet.
func indexBlock(tx model.Tx, b block) error {
	edits := userindex.Edits{}
	var ordinal int64
	var text string
	tx.QueueRows(`SELECT ordinal, text FROM model.texts WHERE tenant = $1 AND ordinal >= $2 AND ordinal < $3 ORDER BY ordinal`,
		[]any{b.tenant, b.number * userindex.BlockSize, (b.number + 1) * userindex.BlockSize}, []any{&ordinal, &text},
		func() error {
			edits.Change(ordinal, "", text)
			return nil
		})
	if err := tx.Flush(); err != nil {
		return err
	}
	var rows postingRows
	for pair, edit := range edits.Rows() {
		rows.add(b, pair, edit.Apply(nil))
	}
	tx.Insert("model.postings", rows.columns()...)
	return nil
}

// blockEdits holds changes to blocks that are indexed.
type blockEdits map[block]userindex.Edits

func (e blockEdits) of(b block) userindex.Edits {
	if e[b] == nil {
		e[b] = userindex.Edits{}
	}
	return e[b]
}

// queue takes the rows that change out of the table, in one round trip, and puts back those that have entries left.
func (e blockEdits) queue(tx model.Tx) error {
	if len(e) == 0 {
		return nil
	}
	stored := make(map[block]map[userindex.Pair][]byte, len(e))
	for b, edits := range e {
		stored[b] = takePostings(tx, b, edits)
	}
	if err := tx.Flush(); err != nil {
		return err
	}
	var rows postingRows
	for b, edits := range e {
		for pair, edit := range edits.Rows() {
			rows.add(b, pair, edit.Apply(stored[b][pair]))
		}
	}
	tx.Insert("model.postings", rows.columns()...)
	return nil
}

// takePostings deletes the rows of a block that edits change. The result holds their entries after the next flush.
func takePostings(tx model.Tx, b block, edits userindex.Edits) map[userindex.Pair][]byte {
	var pairs []userindex.Pair
	for pair := range edits.Rows() {
		pairs = append(pairs, pair)
	}
	taken := make(map[userindex.Pair][]byte, len(pairs))
	var pair userindex.Pair
	var entries []byte
	tx.QueueRows(`
		DELETE FROM model.postings WHERE ctid = ANY (ARRAY(
			SELECT (SELECT ctid FROM model.postings WHERE tenant = $1 AND pair = k.pair AND block = $2)
			FROM unnest($3::bigint[]) AS k (pair)))
		RETURNING pair, entries`,
		[]any{b.tenant, b.number, pairs}, []any{&pair, &entries},
		func() error {
			taken[pair] = entries
			return nil
		})
	return taken
}

type postingRows struct {
	tenants       []string
	pairs, blocks []int64
	entries       [][]byte
}

func (r *postingRows) add(b block, pair userindex.Pair, entries []byte) {
	if len(entries) > 0 {
		r.tenants, r.blocks = append(r.tenants, b.tenant), append(r.blocks, b.number)
		r.pairs, r.entries = append(r.pairs, pair), append(r.entries, entries)
	}
}

func (r *postingRows) columns() []pg.Column {
	return []pg.Column{
		pg.Text("tenant", r.tenants), pg.Int("pair", r.pairs), pg.Int("block", r.blocks), pg.Bytes("entries", r.entries),
	}
}
