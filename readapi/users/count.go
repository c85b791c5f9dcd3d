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
	narrow, err := s.narrowUnion(ctx, query.from, covers(where), fewCandidates)
	if narrow == nil || err != nil {
		return mergeIndexes(query, where), err
	}
	candidates := `SELECT DISTINCT id FROM (` + narrow.candidates(query) + `) c`
	return `SELECT u.id FROM ` + query.usersOf(candidates) + ` WHERE (` + where.test(query) + `) IS TRUE`, nil
}

// mergeIndexes reads the candidates of each term once, and evaluates the condition on which terms found each user.
func mergeIndexes(s *statement, where condition) string {
	var scans []string
	found := func(t term) string {
		n := len(scans)
		scans = append(scans, fmt.Sprintf(`SELECT id, %d AS term FROM (%s) c`, n, t.candidates(s)))
		return fmt.Sprintf(`bool_or(term = %d)`, n)
	}
	passes := combine(where, found)
	if len(covers(where)) == 0 { // A user whom no term finds may pass.
		found(everyone)
	}
	return `SELECT id FROM (` + strings.Join(scans, " UNION ALL ") + `) c GROUP BY id HAVING ` + passes
}
