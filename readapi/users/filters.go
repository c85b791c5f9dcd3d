package users

import (
	"context"
	"strconv"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// statement is SQL that is put together from fixed parts. Every value in it is a parameter.
type statement struct {
	sql  string
	args []any
}

func (s *statement) param(value any) string {
	s.args = append(s.args, value)
	return "$" + strconv.Itoa(len(s.args))
}

// filter is a condition on users that has an index.
type filter interface {
	// size tells about how many candidates there are, and may stop counting at the budget.
	size(ctx context.Context, from *Service, budget int) (int, error)
	// candidates selects from the index the id and created_at of every user who passes.
	candidates(s *statement) string
	// test is the condition on a row u of users.
	test(s *statement) string
}

// filtersOf puts attributes first, as they tend to be the narrowest and the cheapest to count.
func filtersOf(f Filter) []filter {
	var filters []filter
	for _, a := range f.Attributes {
		filters = append(filters, termFilter(userindex.AttributeTerm(f.Tenant, a.Key, a.Value)))
	}
	if f.Type != "" {
		filters = append(filters, termFilter(userindex.TypeTerm(f.Tenant, f.Type)))
	}
	if f.Search != "" {
		filters = append(filters, &searchFilter{tenant: f.Tenant, text: domain.Fold(f.Search)})
	}
	return filters
}

type termFilter userindex.Term

func (f termFilter) size(ctx context.Context, from *Service, budget int) (int, error) {
	s := &statement{}
	s.sql = `SELECT count(*) FROM (` + f.candidates(s) + ` LIMIT ` + s.param(budget) + `) c`
	return from.count(ctx, s)
}

func (f termFilter) candidates(s *statement) string {
	return `SELECT id, created_at FROM rollbook_users.terms WHERE term = ` + s.param([16]byte(f))
}

// test has OFFSET 0 so that it stays one lookup for each user, and is not planned as a join.
func (f termFilter) test(s *statement) string {
	return `EXISTS (` + f.candidates(s) + ` AND created_at = u.created_at AND id = u.id OFFSET 0)`
}
