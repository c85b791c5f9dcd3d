package users

import (
	"strconv"

	"github.com/rollbook/rollbook/readmodel/usermodel"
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
	// candidates selects from the index the id and created_at of every user who passes.
	candidates(s *statement) string
	// test is the condition on a row u of users.
	test(s *statement) string
}

// filtersOf puts attributes first, as they tend to be the narrowest and the cheapest to count.
func filtersOf(f Filter) []filter {
	var filters []filter
	for _, a := range f.Attributes {
		filters = append(filters, termFilter(usermodel.AttributeTerm(f.Tenant, a.Key, a.Value)))
	}
	if f.Type != "" {
		filters = append(filters, termFilter(usermodel.TypeTerm(f.Tenant, f.Type)))
	}
	if search := usermodel.ParseSearch(f.Search); search != nil {
		filters = append(filters, &searchFilter{tenant: f.Tenant, search: search})
	}
	return filters
}

type termFilter usermodel.Term

func (f termFilter) candidates(s *statement) string {
	return `SELECT id, created_at FROM rollbook_users.terms WHERE term = ` + s.param([16]byte(f))
}

// test has OFFSET 0 so that it stays one lookup for each user, and is not planned as a join.
func (f termFilter) test(s *statement) string {
	return `EXISTS (` + f.candidates(s) + ` AND created_at = u.created_at AND id = u.id OFFSET 0)`
}

// searchFilter passes the users whose search text matches.
type searchFilter struct {
	tenant string
	search usermodel.Search
}

func (f *searchFilter) candidates(s *statement) string {
	return `
		SELECT id, created_at FROM rollbook_users.texts
		WHERE trigrams @@ ` + s.param(f.search.TrigramQuery(f.tenant)) + `::text::tsquery
		  AND tenant = ` + s.param(f.tenant) + ` AND ` + f.search.Condition("text", s.param)
}

func (f *searchFilter) test(s *statement) string {
	return f.search.Condition("u.search_text", s.param)
}

// countCandidates counts a filter's candidates, up to a limit.
func countCandidates(f filter, limit int) *statement {
	s := &statement{}
	s.sql = `SELECT count(*) FROM (` + f.candidates(s) + ` LIMIT ` + s.param(limit) + `) c`
	return s
}
