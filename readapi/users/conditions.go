package users

import (
	"slices"
	"strings"

	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// condition is a filter whose paths have been resolved: an allOf, an anyOf, a negation or a term.
type condition interface {
	// test is the condition on a row u of users. It is never null.
	test(s *statement) string
}

// term is a condition that has an index.
type term interface {
	condition
	// candidates selects the id and created_at of exactly the users who pass, each at least once.
	candidates(s *statement) string
}

type (
	allOf    []condition
	anyOf    []condition
	negation struct{ of condition }
)

func (c allOf) test(s *statement) string    { return testTerms(s, c) }
func (c anyOf) test(s *statement) string    { return testTerms(s, c) }
func (c negation) test(s *statement) string { return testTerms(s, c) }

func testTerms(s *statement, c condition) string {
	return combine(c, func(t term) string { return t.test(s) })
}

// combine joins the SQL of a condition's terms with AND, OR and NOT.
func combine(c condition, sqlOf func(term) string) string {
	join := func(parts []condition, operator, empty string) string {
		if len(parts) == 0 {
			return empty
		}
		texts := make([]string, len(parts))
		for i, part := range parts {
			texts[i] = combine(part, sqlOf)
		}
		return "(" + strings.Join(texts, operator) + ")"
	}
	switch c := c.(type) {
	case allOf:
		return join(c, " AND ", "true")
	case anyOf:
		return join(c, " OR ", "false")
	case negation:
		return "NOT " + combine(c.of, sqlOf)
	}
	return "(" + sqlOf(c.(term)) + ")"
}

// onlyTerm returns the condition's term, if it is no more than that.
func (c allOf) onlyTerm() (term, bool) {
	if len(c) != 1 {
		return nil, false
	}
	t, ok := c[0].(term)
	return t, ok
}

// required returns the terms that every user who passes a condition passes.
func required(c condition) (terms []term) {
	switch c := c.(type) {
	case allOf:
		for _, part := range c {
			terms = append(terms, required(part)...)
		}
	case term:
		return []term{c}
	}
	return terms
}

// intersection is the users who pass all of some terms. If each is in order of creation, its candidates are found
// by merging their runs of the index, without a sort or a look at any user.
type intersection struct{ allOf }

func (t intersection) candidates(s *statement) string { return mergeIndexes(s, t.allOf) }

// union is the users who pass any of some terms.
type union []term

func (u union) candidates(s *statement) string {
	parts := make([]string, len(u))
	for i, t := range u {
		parts[i] = "(" + t.candidates(s) + ")"
	}
	return strings.Join(parts, " UNION ALL ")
}

// covers returns unions of which each holds every user who passes a condition. A negation has none.
func covers(c condition) (all []union) {
	switch c := c.(type) {
	case allOf:
		for _, part := range c {
			all = append(all, covers(part)...)
		}
	case anyOf:
		var joined union
		for _, part := range c {
			own := covers(part)
			if len(own) == 0 {
				return nil
			}
			joined = append(joined, own[0]...)
		}
		return []union{joined}
	case term:
		return []union{{c}}
	}
	return all
}

// keyRange holds the keys from low up to, but not including, high.
type keyRange struct {
	low, high string
}

var allKeys = keyRange{usermodel.NumberKeys, "\xff"}

// valueTerm passes the users who have a value at a path that is among some keys or in some ranges.
type valueTerm struct {
	path   usermodel.Path
	keys   []string
	ranges []keyRange
	// check, if set, is a further condition on the row v, for what keys cannot tell.
	check func(s *statement) string
}

func hasValue(path usermodel.Path) valueTerm {
	return valueTerm{path: path, ranges: []keyRange{allKeys}}
}

// matches is the condition on a row v of values.
func (t valueTerm) matches(s *statement) string {
	const maxInline = 4
	var either []string
	if len(t.keys) > 0 {
		either = append(either, `v.key = ANY (`+s.bytesArray(t.keys)+`)`)
	}
	if len(t.ranges) > maxInline {
		either = append(either, `EXISTS (SELECT FROM `+unnestRanges(s, t.ranges)+` WHERE v.key >= low AND v.key < high)`)
	} else {
		for _, r := range t.ranges {
			either = append(either, `v.key >= `+s.bytes(r.low)+` AND v.key < `+s.bytes(r.high))
		}
	}
	return `(` + strings.Join(either, " OR ") + `)` + t.andCheck(s)
}

func (t valueTerm) andCheck(s *statement) string {
	if t.check == nil {
		return ""
	}
	return ` AND (` + t.check(s) + `)`
}

// test reads the user's few values at the path in one scan. IS TRUE keeps it from making one for each key.
func (t valueTerm) test(s *statement) string {
	return `EXISTS (SELECT FROM ` + s.values() + ` v
		WHERE v.number = u.number AND v.path = ` + s.param(t.path.ID) + ` AND (` + t.matches(s) + `) IS TRUE OFFSET 0)`
}

// inCreationOrder reports whether a term's index gives its users by creation, as it does those with one value.
func inCreationOrder(t term) bool {
	const maxMergedKeys = 4
	v, ok := t.(valueTerm)
	return ok && len(v.ranges) == 0 && len(v.keys) > 0 && len(v.keys) <= maxMergedKeys
}

// runs selects the users with each key. rest ends each run's WHERE, and orders it.
func (t valueTerm) runs(s *statement, rest func() string) []string {
	return views.Each(t.keys, func(key string) string {
		withKey := valuesAt(s, t.path) + ` AND key = ` + s.bytes(key) + t.andCheck(s)
		return `(SELECT id, created_at FROM ` + withKey + rest() + `)`
	})
}

func (t valueTerm) candidates(s *statement) string {
	if inCreationOrder(t) {
		return strings.Join(t.runs(s, func() string { return byCreation }), " UNION ALL ")
	}
	ranges := slices.Clone(t.ranges)
	for _, key := range t.keys {
		ranges = append(ranges, keyRange{key, key + "\x00"})
	}
	return `SELECT v.id, v.created_at FROM ` + unnestRanges(s, ranges) + `, LATERAL (
		SELECT id, created_at FROM ` + valuesAt(s, t.path) + ` AND key >= low AND key < high` + t.andCheck(s) + `
		OFFSET 0) v`
}

// valuesAt is the FROM and WHERE of a scan of all users' values v at a path, in the order of their keys.
func valuesAt(s *statement, path usermodel.Path) string {
	return s.values() + ` v WHERE ` + usermodel.ByKey + ` AND path = ` + s.param(path.ID)
}

func unnestRanges(s *statement, ranges []keyRange) string {
	var lows, highs []string
	for _, r := range ranges {
		lows = append(lows, r.low)
		highs = append(highs, r.high)
	}
	return `unnest(` + s.bytesArray(lows) + `, ` + s.bytesArray(highs) + `) AS r (low, high)`
}

// columnTerm passes the users whose own row does.
type columnTerm struct {
	// index is the index that finds them. The zero SortKey is the primary key.
	index usermodel.SortKey
	sql   func(s *statement) string
}

func (t columnTerm) test(s *statement) string { return t.sql(s) }

func (t columnTerm) candidates(s *statement) string {
	sql := `SELECT id, created_at FROM ` + s.users() + ` u WHERE (` + t.sql(s) + `)`
	if t.index.Predicate != "" {
		sql += ` AND ` + t.index.Predicate
	}
	return sql
}

var everyone = columnTerm{usermodel.ByCreation, func(*statement) string { return "true" }}

// searchTerm passes the users whose search text matches.
type searchTerm struct {
	tenant string
	search usermodel.Search
}

func (t searchTerm) candidates(s *statement) string {
	if _, indexed := s.from.(present); !indexed {
		return columnTerm{usermodel.ByCreation, t.test}.candidates(s)
	}
	return `
		SELECT id, created_at FROM rollbook_users.texts
		WHERE trigrams @@ ` + s.param(t.search.TrigramQuery(t.tenant)) + `::text::tsquery
		  AND tenant = ` + s.param(t.tenant) + ` AND ` + t.search.Condition("text", s.param)
}

func (t searchTerm) test(s *statement) string { return t.search.Condition("u.search_text", s.param) }
