package users

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// searchFilter passes the users whose search text holds a folded text.
type searchFilter struct {
	tenant, text string
	// found is set by size, which must therefore come before candidates.
	found *userindex.Candidates
}

// size reads the postings, and in the same snapshot how many blocks they cover. A user keeps their ordinal,
// also through a rebuild, so the ranges still hold when the next statement reads them.
func (f *searchFilter) size(ctx context.Context, from *Service, _ int) (int, error) {
	if f.found != nil {
		return f.found.Indexed, nil
	}
	search := userindex.NewSearch(f.text)
	first, last := search.Pairs()
	var indexed, block, pair int64
	var entries pgtype.DriverBytes
	into := []any{&indexed, &block, &pair, &entries}
	_, err := pg.Scan(ctx, from.pool, `
		SELECT t.indexed, coalesce(g.block, 0), coalesce(g.pair, 0), g.entries
		FROM rollbook_users.tallies t LEFT JOIN (
			SELECT g.* FROM unnest($2::bigint[], $3::bigint[]) AS k (first, last),
			LATERAL (SELECT * FROM rollbook_users.postings WHERE tenant = $1 AND pair BETWEEN k.first AND k.last OFFSET 0) g
		) g ON true
		WHERE t.tenant = $1`,
		[]any{f.tenant, first, last}, func(row pgx.CollectableRow) (struct{}, error) {
			err := row.Scan(into...)
			if err == nil {
				search.Read(block, pair, entries)
			}
			return struct{}{}, err
		})
	if err != nil {
		return 0, err
	}
	f.found = new(search.Candidates(indexed))
	return f.found.Indexed, nil
}

func (f *searchFilter) candidates(s *statement) string {
	return `
		SELECT t.* FROM unnest(` + s.param(f.found.First) + `::bigint[], ` + s.param(f.found.Last) + `::bigint[]) AS k (first, last),
		LATERAL (
			SELECT id, created_at FROM rollbook_users.texts
			WHERE tenant = ` + s.param(f.tenant) + ` AND ordinal BETWEEN k.first AND k.last AND strpos(text, ` + s.param(f.text) + `) > 0
			OFFSET 0) t`
}

func (f *searchFilter) test(s *statement) string {
	return `strpos(u.search_text, ` + s.param(f.text) + `) > 0`
}
