package users

import (
	"maps"
	"slices"

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// searchTables serve substring search. A tenant's users are numbered as they are created, and each block of them
// is indexed at once when it is full. That costs a fraction of what GIN takes to insert them one by one.
// The postings always match the texts of the blocks that a tally counts as indexed.
const searchTables = `
	CREATE TABLE model.tallies (
		tenant  text COLLATE "C" PRIMARY KEY,
		created bigint NOT NULL,
		indexed bigint NOT NULL
	) WITH (fillfactor = 20);

	CREATE TABLE model.texts (
		ordinal    bigint,
		created_at timestamptz NOT NULL,
		tenant     text COLLATE "C",
		id         text COLLATE "C" NOT NULL,
		text       text COLLATE "C" NOT NULL,
		PRIMARY KEY (tenant, ordinal)
	);

	CREATE TABLE model.postings (
		pair    bigint,
		block   bigint,
		tenant  text COLLATE "C",
		entries bytea NOT NULL,
		PRIMARY KEY (tenant, pair, block)
	) WITH (toast_tuple_target = 8160);`

// tally counts the users whom a tenant ever created, and its blocks that are indexed.
type tally struct {
	created, indexed int64
}

// searchIndex gathers a batch's changes to the tallies, the texts and the postings.
type searchIndex struct {
	tallies map[string]tally
	grown   map[string]bool
	texts   textRows
	edits   blockEdits
}

func prepareSearch(tx model.Tx, events []codec.Envelope) *searchIndex {
	s := &searchIndex{tallies: map[string]tally{}, grown: map[string]bool{}, edits: blockEdits{}}
	for i := range events {
		s.tallies[events[i].Tenant] = tally{}
	}
	queueTallyReads(tx, s.tallies, `
		SELECT t.* FROM unnest($1::text[]) AS k (tenant),
		LATERAL (SELECT * FROM model.tallies WHERE tenant = k.tenant LIMIT 1) t`,
		slices.Collect(maps.Keys(s.tallies)))
	return s
}

func queueTallyReads(tx model.Tx, into map[string]tally, sql string, args ...any) {
	var tenant string
	var read tally
	tx.QueueRows(sql, args, []any{&tenant, &read.created, &read.indexed}, func() error {
		into[tenant] = read
		return nil
	})
}

// number returns the ordinals of the users whom the events create. One who is erased takes an ordinal too, as they once did.
func (s *searchIndex) number(events []codec.Envelope) map[streams.Name]int64 {
	ordinals := make(map[streams.Name]int64, len(events))
	for i := range events {
		if e := &events[i]; e.Event.EventName() == (user.Created{}).EventName() {
			t := s.tallies[e.Tenant]
			ordinals[e.Stream] = t.created
			t.created++
			s.tallies[e.Tenant], s.grown[e.Tenant] = t, true
		}
	}
	return ordinals
}

func (s *searchIndex) change(stream streams.Name, before, after *listedUser) {
	if before.searchText == after.searchText {
		return
	}
	s.texts.change(stream, before, after)
	// A new user's block is never indexed yet.
	if b := (block{stream.Tenant, before.ordinal / userindex.BlockSize}); before.Exists() && b.number < s.tallies[b.tenant].indexed {
		s.edits.of(b).Change(before.ordinal, before.searchText, after.searchText)
	}
}

// queue indexes the blocks that have become full.
func (s *searchIndex) queue(tx model.Tx) error {
	s.texts.queue(tx)
	if err := s.edits.queue(tx); err != nil {
		return err
	}
	for tenant := range s.grown {
		t, err := s.tallies[tenant].index(tx, tenant)
		if err != nil {
			return err
		}
		t.queue(tx, tenant)
	}
	return nil
}

// index adds the tenant's full blocks to the postings, and returns the tally after that.
func (t tally) index(tx model.Tx, tenant string) (tally, error) {
	for ; t.indexed < t.created/userindex.BlockSize; t.indexed++ {
		if err := indexBlock(tx, block{tenant, t.indexed}); err != nil {
			return t, err
		}
	}
	return t, nil
}

func (t tally) queue(tx model.Tx, tenant string) {
	tx.Queue(`
		INSERT INTO model.tallies (tenant, created, indexed) VALUES ($1, $2, $3)
		ON CONFLICT (tenant) DO UPDATE SET created = $2, indexed = $3`,
		tenant, t.created, t.indexed)
}
