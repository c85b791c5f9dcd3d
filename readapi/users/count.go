package users

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
)

// Count returns how many users a filter selects. Unlike a page, it costs more the more there are.
func (s *Service) Count(ctx context.Context, caller domain.Caller, f Filter) (int, error) {
	selected, err := selectUsers(caller, f)
	if err != nil {
		return 0, err
	}
	n, err := s.countUsers(ctx, selected)
	if err != nil {
		return 0, listError("count users", err)
	}
	return n, nil
}

func (s *Service) countUsers(ctx context.Context, selected selection) (int, error) {
	query := &statement{from: selected.from}
	ids, err := s.selectIDs(ctx, query, selected.where)
	if err != nil {
		return 0, err
	}
	query.sql = `SELECT count(*) FROM (` + ids + `) m`
	return s.count(ctx, query)
}

func (s *Service) count(ctx context.Context, query *statement) (int, error) {
	counts, err := pg.Scan(ctx, s.pool, query.sql, query.args, pgx.RowTo[int])
	if err != nil {
		return 0, err
	}
	return counts[0], nil
}

// fewCandidates is the number of users up to which testing each is quicker than reading every term's index.
const fewCandidates = 2000

// selectIDs returns SQL for the id of every user who passes a condition, each once.
func (s *Service) selectIDs(ctx context.Context, query *statement, where allOf) (string, error) {
	if len(where) == 0 {
		return `SELECT id FROM (` + everyone.candidates(query) + `) c`, nil
	}
	if t, ok := where.onlyTerm(); ok {
		return `SELECT DISTINCT id FROM (` + t.candidates(query) + `) c`, nil
	}
	narrow, err := s.narrowUnion(ctx, query.from, covers(where))
	if narrow == nil || err != nil {
		return mergeIndexes(query, where), err
	}
	candidates := `SELECT DISTINCT id FROM (` + narrow.candidates(query) + `) c`
	return `SELECT u.id FROM ` + query.usersOf(candidates) + ` WHERE (` + where.test(query) + `) IS TRUE`, nil
}

// narrowUnion returns a union that has few candidates, if there is one.
func (s *Service) narrowUnion(ctx context.Context, from source, unions []union) (union, error) {
	for _, u := range unions {
		query := &statement{from: from}
		query.sql = fmt.Sprintf(`SELECT count(*) FROM (SELECT FROM (%s) c LIMIT %d) c`, u.candidates(query), fewCandidates)
		if n, err := s.count(ctx, query); err != nil || n < fewCandidates {
			return u, err
		}
	}
	return nil, nil
}

// mergeIndexes reads the candidates of each term once, and evaluates the condition on which terms found each user.
// Those that are not in order of creation share one sort, which bounds the memory.
func mergeIndexes(s *statement, where condition) string {
	var ordered, unordered []string
	found := func(t term) string {
		n := len(ordered) + len(unordered)
		scan := fmt.Sprintf(`SELECT id, created_at, %d AS term FROM (%s) c`, n, t.candidates(s))
		if inCreationOrder(t) {
			ordered = append(ordered, `(`+scan+byCreation+`)`)
		} else {
			unordered = append(unordered, scan)
		}
		return fmt.Sprintf(`bool_or(term = %d)`, n)
	}
	passes := combine(where, found)
	if len(covers(where)) == 0 { // A user whom no term finds may pass.
		ordered = append(ordered, `(SELECT id, created_at, -1 AS term FROM (`+everyone.candidates(s)+`) c`+byCreation+`)`)
	}
	if len(unordered) > 0 {
		ordered = append(ordered, `(`+strings.Join(unordered, " UNION ALL ")+byCreation+`)`)
	}
	return `SELECT id, created_at FROM (` + strings.Join(ordered, " UNION ALL ") + `) c
		GROUP BY created_at, id HAVING ` + passes + byCreation
}
