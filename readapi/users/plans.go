package users

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// order sorts by a column of users and then by id; or else by the values at a path, then by creation and id.
// An order by a path holds only the users who have a value there, each at the first of their values.
type order struct {
	column     usermodel.SortKey
	path       *usermodel.Path
	descending bool
}

func (o order) columns(table string) []string {
	if o.path != nil {
		return []string{table + "key", table + "created_at", table + "id"}
	}
	return []string{table + o.column.Column, table + "id"}
}

func (o order) byTime() bool {
	return o.path != nil || o.column == usermodel.ByCreation || o.column == usermodel.ByUpdate
}

func (o order) direction() string {
	if o.descending {
		return " DESC"
	}
	return " ASC"
}

func (o order) orderBy(table string) string {
	return ` ORDER BY ` + strings.Join(o.columns(table), o.direction()+", ") + o.direction()
}

// firstKey selects the key at which the user u stands in an order by a path.
func (o order) firstKey(s *statement) string {
	return `(SELECT key FROM ` + s.values() + ` v WHERE number = u.number AND path = ` + s.param(o.path.ID) + `
		ORDER BY key` + o.direction() + ` LIMIT 1)`
}

// userPlan writes the statements that can find a page.
type userPlan struct {
	order
	from  source
	where allOf
	after *userCursor
	// A page has up to rows users, after it skips offset.
	offset, rows int
	lastSignIn   usermodel.Path
}

// orderedTerms returns the required terms whose indexes are in order of creation.
func (p userPlan) orderedTerms() (ordered allOf) {
	for _, t := range required(p.where) {
		if inCreationOrder(t) {
			ordered = append(ordered, t)
		}
	}
	return ordered
}

// orderedTerm returns a term whose index is in the list's order.
func (p userPlan) orderedTerm() (valueTerm, bool) {
	if ordered := p.orderedTerms(); len(ordered) > 0 && p.column == usermodel.ByCreation {
		return ordered[0].(valueTerm), true
	}
	return valueTerm{}, false
}

// unions returns the sets of candidates that each hold every match. The last is for terms that many users pass,
// and few together.
func (p userPlan) unions() []union {
	unions := covers(p.where)
	if ordered := p.orderedTerms(); len(ordered) > 1 {
		unions = append(unions, union{intersection{ordered}})
	}
	return unions
}

// isSearch reports whether the condition is a substring search and no more.
func (p userPlan) isSearch() bool {
	t, _ := p.where.onlyTerm()
	_, ok := t.(searchTerm)
	return ok
}

// scanIsExact reports whether every user that scanInOrder reads is a match.
func (p userPlan) scanIsExact() bool {
	_, ordered := p.orderedTerm()
	_, alone := p.where.onlyTerm()
	return ordered && alone
}

// scanInOrder looks for the page among the next users in the list's order: all of them, or a budget.
func (p userPlan) scanInOrder(budget *int) *statement {
	s := &statement{from: p.from}
	next := func() string { return p.afterCursor(s, "") + p.orderBy("") + ` LIMIT ` + s.param(budget) }
	if p.path != nil {
		values := `SELECT key, created_at, id FROM ` + valuesAt(s, *p.path) + p.keyBounds(s) + next()
		return p.page(s, "c.", s.usersOf(values)+` WHERE c.key = `+p.firstKey(s))
	}
	if t, ok := p.orderedTerm(); ok {
		merged := `SELECT * FROM (` + strings.Join(t.runs(s, next), " UNION ") + `) c WHERE true` + next()
		if p.scanIsExact() {
			p.where = nil
		}
		return p.page(s, "c.", s.usersOf(merged)+` WHERE true`)
	}
	inIndex := p.column.Predicate
	for _, t := range required(p.where) {
		if t, ok := t.(columnTerm); ok && t.index == p.column {
			inIndex += ` AND ` + t.test(s)
		}
	}
	return p.page(s, "u.", `(SELECT * FROM `+s.users()+` u WHERE `+inIndex+next()+`) u WHERE true`)
}

// keyBounds starts and ends a scan by last sign-in where the filter does. With an array it could not, as one element
// may pass the filter and another give the user's place.
func (p userPlan) keyBounds(s *statement) (sql string) {
	for _, t := range required(p.where) {
		if t, ok := t.(valueTerm); ok && t.path == *p.path && t.path == p.lastSignIn && len(t.ranges) == 1 {
			sql += ` AND ` + t.matches(s)
		}
	}
	return sql
}

// gather sorts a union's candidates, if they are fewer than a budget. If not, it selects one row of nulls.
func (p userPlan) gather(from union, budget int) *statement {
	s := &statement{from: p.from}
	limit := s.param(budget)
	few := `(SELECT count(*) FROM found) < ` + limit
	p.sortCandidates(s, `SELECT DISTINCT created_at, id FROM found WHERE `+few)
	s.sql = fmt.Sprintf(`
		WITH found AS MATERIALIZED (SELECT * FROM (%s) c LIMIT %s)
		(%s) UNION ALL SELECT %s NULL, NULL WHERE NOT %s`,
		from.candidates(s), limit, s.sql, strings.Repeat("NULL, ", len(p.columns(""))), few)
	return s
}

// sortCandidates finds the page among the users of a query that ends in a WHERE.
// By creation, it can sort them before it looks up any.
func (p userPlan) sortCandidates(s *statement, candidates string) *statement {
	switch {
	case p.path != nil:
		keyed := `SELECT u.*, ` + p.firstKey(s) + ` AS key FROM ` + s.usersOf(candidates) + ` OFFSET 0`
		return p.page(s, "u.", `(`+keyed+`) u WHERE u.key IS NOT NULL`+p.afterCursor(s, "u."))
	case p.column == usermodel.ByCreation:
		return p.page(s, "c.", s.usersOf(candidates+p.afterCursor(s, "")+p.orderBy(""))+` WHERE true`)
	}
	return p.page(s, "u.", s.usersOf(candidates)+` WHERE true`+p.afterCursor(s, "u."))
}

// page completes a FROM and WHERE that give users u. orderedBy is the table whose columns give the order.
func (p userPlan) page(s *statement, orderedBy, from string) *statement {
	s.sql = fmt.Sprintf(`SELECT %s, %s FROM %s AND (%s) IS TRUE %s OFFSET %s LIMIT %s`,
		strings.Join(p.columns(orderedBy), ", "), p.from.shown(s, paging.InlineBytes),
		from, p.where.test(s), p.orderBy(orderedBy), s.param(p.offset), s.param(p.rows))
	return s
}

func (p userPlan) afterCursor(s *statement, table string) string {
	if p.after == nil {
		return ""
	}
	var value any = p.after.Text
	if p.byTime() {
		value = p.after.Time
	}
	place := []string{s.param(value), s.param(p.after.ID)}
	if p.path != nil {
		place = slices.Insert(place, 0, s.bytes(p.after.key()))
	}
	operator := ">"
	if p.descending {
		operator = "<"
	}
	return fmt.Sprintf(` AND (%s) %s (%s)`, strings.Join(p.columns(table), ", "), operator, strings.Join(place, ", "))
}
