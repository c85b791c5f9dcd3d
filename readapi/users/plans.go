package users

import (
	"fmt"

	"github.com/rollbook/rollbook/readapi/paging"
)

// userPlan writes the statements that can answer a Query. Each reads a row u of users.
type userPlan struct {
	Query
	filters []filter
	after   *userCursor
}

// orderedTerm returns the first filter if its index is in the list's order, as terms are by creation.
func (p userPlan) orderedTerm() (termFilter, bool) {
	if len(p.filters) == 0 || p.Sort != ByCreatedAt {
		return termFilter{}, false
	}
	term, ok := p.filters[0].(termFilter)
	return term, ok
}

// scanIsExact reports whether every user that scanInOrder reads is a match.
func (p userPlan) scanIsExact() bool {
	_, ordered := p.orderedTerm()
	return len(p.filters) == 0 || (len(p.filters) == 1 && ordered)
}

// scanInOrder looks for the page among the next budget users in the list's order.
func (p userPlan) scanInOrder(budget int) *statement {
	s := &statement{}
	next := p.afterCursor(s, "") + p.orderBy("") + ` LIMIT ` + s.param(budget)
	if term, ok := p.orderedTerm(); ok {
		return p.page(s, "c.", usersPassing(s, p.Tenant, term, term.candidates(s)+next, p.filters))
	}
	inIndex := `tenant = ` + s.param(p.Tenant) + ` AND ` + sortKeys[p.Sort].Predicate
	users := `(SELECT * FROM rollbook_users.users WHERE ` + inIndex + next + `) u`
	return p.page(s, "u.", users+where(s, p.filters))
}

// sortCandidates sorts all candidates of one filter. By creation, it can do so before it looks up any user.
func (p userPlan) sortCandidates(narrow filter) *statement {
	s := &statement{}
	if p.Sort == ByCreatedAt {
		sorted := `SELECT * FROM (` + narrow.candidates(s) + `) c WHERE true` + p.afterCursor(s, "") + p.orderBy("")
		return p.page(s, "c.", usersPassing(s, p.Tenant, narrow, sorted, p.filters))
	}
	return p.page(s, "u.", usersPassing(s, p.Tenant, narrow, narrow.candidates(s), p.filters)+p.afterCursor(s, "u."))
}

// page selects one row more than the limit. orderedBy is the table whose columns give the order.
func (p userPlan) page(s *statement, orderedBy, from string) *statement {
	s.sql = fmt.Sprintf(`
		SELECT u.id, u.%s, CASE WHEN octet_length(u.document) <= %s THEN u.document END
		FROM %s %s OFFSET %s LIMIT %s`,
		sortKeys[p.Sort].Column, s.param(paging.InlineBytes), from, p.orderBy(orderedBy),
		s.param(p.Offset), s.param(p.Limit+1))
	return s
}

func (p userPlan) orderBy(table string) string {
	direction := "ASC"
	if p.Descending {
		direction = "DESC"
	}
	return fmt.Sprintf(` ORDER BY %[1]s%[2]s %[3]s, %[1]sid %[3]s`, table, sortKeys[p.Sort].Column, direction)
}

func (p userPlan) afterCursor(s *statement, table string) string {
	if p.after == nil {
		return ""
	}
	var value any = p.after.Text
	if p.Sort.byTime() {
		value = p.after.Time
	}
	operator := ">"
	if p.Descending {
		operator = "<"
	}
	return fmt.Sprintf(` AND (%[1]s%[2]s, %[1]sid) %[3]s (%[4]s, %[5]s)`, table, sortKeys[p.Sort].Column,
		operator, s.param(value), s.param(p.after.ID))
}

// countMatches counts the users who pass all filters, among the candidates of one.
// With no filter it counts the whole tenant.
func countMatches(tenant string, filters []filter, narrow filter) *statement {
	s := &statement{}
	switch early, late := splitTests(narrow, filters); {
	case narrow == nil:
		s.sql = `SELECT count(*) FROM rollbook_users.users WHERE tenant = ` + s.param(tenant)
	case len(late) == 0:
		s.sql = `SELECT count(*) FROM (` + narrow.candidates(s) + `) u` + where(s, early)
	default:
		s.sql = `SELECT count(*) FROM ` + usersPassing(s, tenant, narrow, narrow.candidates(s), filters)
	}
	return s
}

// usersPassing looks up the user u of each candidate c of a filter, and tests the filters.
// LIMIT keeps it from being planned as another kind of join.
func usersPassing(s *statement, tenant string, source filter, candidates string, filters []filter) string {
	early, late := splitTests(source, filters)
	if len(early) > 0 {
		candidates = `SELECT * FROM (` + candidates + `) u` + where(s, early)
	}
	return `(` + candidates + `) c,
		LATERAL (SELECT * FROM rollbook_users.users WHERE tenant = ` + s.param(tenant) + ` AND id = c.id LIMIT 1) u` +
		where(s, late)
}

// splitTests separates the tests that can run on a filter's candidates from those that need the user's row.
// Candidates need no test of their own filter, and hold all that the test of a term asks for.
func splitTests(source filter, filters []filter) (early, late []filter) {
	for _, f := range filters {
		switch _, isTerm := f.(termFilter); {
		case f == source:
		case isTerm:
			early = append(early, f)
		default:
			late = append(late, f)
		}
	}
	return early, late
}

func where(s *statement, filters []filter) string {
	sql := ` WHERE true`
	for _, f := range filters {
		sql += ` AND ` + f.test(s)
	}
	return sql
}
