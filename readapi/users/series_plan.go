package users

import (
	"fmt"
	"strings"
	"time"

	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// These keys name the lines of a series that belong to no value. They sort after the key of every value.
const (
	totalKey   = "\xf0"
	erasedKey  = "\xf1"
	otherKey   = "\xf2"
	noValueKey = "\xf3"
)

// seriesPlan writes the statement of a series, which reads each span once.
//
// It turns a span into the range of the points that it covers. For each user, a term is then the multirange of the
// points at which it holds, and and, or and not are intersection, union and difference. Each range of the result
// raises a count at its start and lowers it at its end.
type seriesPlan struct {
	tenant string
	// ends holds the end of each point's interval. A point counts what held just before.
	ends    []time.Time
	where   allOf
	groupBy *usermodel.Path
}

func (p seriesPlan) source() past {
	return past{p.tenant, p.ends[0].Add(-time.Microsecond), p.ends[len(p.ends)-1].Add(-time.Microsecond)}
}

// covered selects the points that a row's span covers.
func (p seriesPlan) covered(s *statement) string {
	ends := s.param(p.ends) + `::timestamptz[]`
	return `int4range(width_bucket(since, ` + ends + `), width_bucket(until, ` + ends + `))`
}

// spansOf is the FROM and WHERE of the rows by which users pass a term.
func (p seriesPlan) spansOf(s *statement, t term) string {
	if t, ok := t.(valueTerm); ok {
		return valuesAt(s, t.path) + ` AND (` + t.matches(s) + `) IS TRUE`
	}
	return s.users() + ` u WHERE ` + usermodel.ByCreation.Predicate + ` AND (` + t.test(s) + `)`
}

// exists passes everyone. Every user has one status, which changes less often than their document does.
func (p seriesPlan) exists() valueTerm { return hasValue(usermodel.NewPath(p.tenant, "status")) }

// spans selects the user, the points and some more columns of each span by which a user passes a term.
func (p seriesPlan) spans(s *statement, t term, columns string) string {
	return `SELECT id, created_at, ` + p.covered(s) + ` AS points, ` + columns + ` FROM ` + p.spansOf(s, t)
}

// perUser selects aggregates of each user's spans.
func perUser(aggregates, spans string) string {
	covering := `SELECT * FROM (` + spans + ` OFFSET 0) s WHERE NOT isempty(points)` + byCreation
	return `SELECT ` + aggregates + ` FROM (` + covering + `) s GROUP BY created_at, id` + byCreation
}

// matches selects for each user the points at which they pass, those at which they have a value to group by,
// and the keys and spans of those values.
func (p seriesPlan) matches(s *statement) string {
	var scans []string
	holds := func(t term) string {
		n := len(scans)
		scans = append(scans, p.spans(s, t, fmt.Sprintf(`%d AS term, NULL::bytea AS key`, n)))
		return fmt.Sprintf(`coalesce(range_agg(points) FILTER (WHERE term = %d), '{}')`, n)
	}
	passes := pointsWhere(p.where, holds(p.exists()), holds)
	if p.groupBy != nil {
		scans = append(scans, p.spans(s, hasValue(*p.groupBy), `NULL, key`))
	}
	return perUser(passes+` AS points,
		coalesce(range_agg(points) FILTER (WHERE key IS NOT NULL), '{}') AS valued,
		array_agg(key) FILTER (WHERE key IS NOT NULL) AS keys,
		array_agg(points) FILTER (WHERE key IS NOT NULL) AS spans`, strings.Join(scans, " UNION ALL "))
}

// pointsWhere returns the multirange in which a user exists and passes a condition.
func pointsWhere(c condition, exists string, holds func(term) string) string {
	join := func(first, operator string, parts []condition) string {
		for _, part := range parts {
			first += operator + pointsWhere(part, exists, holds)
		}
		return "(" + first + ")"
	}
	switch c := c.(type) {
	case allOf:
		return join(exists, " * ", c)
	case anyOf:
		return join(`'{}'::int4multirange`, " + ", c)
	case negation:
		return join(exists, " - ", []condition{c.of})
	}
	return holds(c.(term))
}

// ranges selects a line's key, a range of points, which may be empty, and a number of users to add there.
func (p seriesPlan) ranges(s *statement) string {
	erased := `SELECT ` + s.bytes(erasedKey) + ` AS key, ` + p.covered(s) + ` AS points, 1 AS users
		FROM ` + p.source().erased(s)
	parts := p.matchingRanges
	if len(p.where) == 0 {
		parts = p.allRanges
	}
	return erased + ` UNION ALL ` + strings.Join(parts(s), " UNION ALL ")
}

// allRanges counts spans as they are. The users without a value are everyone, less those who have one.
func (p seriesPlan) allRanges(s *statement) []string {
	existing := `(SELECT ` + p.covered(s) + ` AS points, count(*) AS users FROM ` + valuesAt(s, p.exists().path) + `
		GROUP BY 1) e`
	if p.groupBy == nil {
		return []string{`SELECT ` + s.bytes(totalKey) + `, points, users FROM ` + existing}
	}
	values := p.spans(s, hasValue(*p.groupBy), `key`)
	valued := perUser(`range_agg(points) AS points`, values)
	return []string{
		`SELECT unnest(` + s.bytesArray([]string{totalKey, noValueKey}) + `), points, users FROM ` + existing,
		`SELECT key, points, 1 FROM (` + values + `) v`,
		`SELECT ` + s.bytes(noValueKey) + `, unnest(points), -1 FROM (` + valued + `) u`,
	}
}

// matchingRanges counts each user where they pass.
func (p seriesPlan) matchingRanges(s *statement) []string {
	parts := []string{`SELECT ` + s.bytes(totalKey) + `, unnest(points), 1 FROM matches`}
	if p.groupBy == nil {
		return parts
	}
	return append(parts,
		`SELECT `+s.bytes(noValueKey)+`, unnest(points - valued), 1 FROM matches`,
		`SELECT key, unnest(points * multirange(span)), 1
		 FROM (SELECT points, unnest(keys) AS key, unnest(spans) AS span FROM matches) m`)
}

// statement selects the lines. The groups that it keeps are the largest, summed over all points.
func (p seriesPlan) statement() *statement {
	s := &statement{from: p.source()}
	shown := `SELECT 0::bigint AS kind, ''::bytea AS text`
	if p.groupBy != nil {
		shown = fmt.Sprintf(`SELECT kind, substr(text, 1, %d) AS text FROM %s AND key = l.key LIMIT 1`,
			maxGroupBytes+1, valuesAt(s, *p.groupBy))
	}
	s.sql = fmt.Sprintf(`
		WITH matches AS MATERIALIZED (SELECT * FROM (%[1]s) m WHERE NOT isempty(points)),
		changes AS (
			SELECT key, point, sum(change) AS change
			FROM (SELECT key, points, sum(users) AS users FROM (%[2]s) r GROUP BY key, points) r,
			LATERAL (VALUES (lower(points), users), (upper(points), -users)) AS c (point, change)
			WHERE point IS NOT NULL
			GROUP BY key, point HAVING sum(change) <> 0
		), largest AS (
			SELECT key FROM changes WHERE key NOT IN (%[3]s, %[4]s)
			GROUP BY key ORDER BY sum(point * change), key LIMIT %[5]d
		), lines AS (
			SELECT key, array_agg(point) AS points, array_agg(change::bigint) AS changes FROM (
				SELECT CASE WHEN key IN (%[3]s, %[4]s) OR key IN (SELECT key FROM largest) THEN key ELSE %[6]s END AS key,
				       point, sum(change) AS change
				FROM changes GROUP BY 1, point) c
			GROUP BY key
		)
		SELECT l.key, l.points, l.changes, coalesce(v.kind, 0), v.text
		FROM lines l LEFT JOIN LATERAL (%[7]s) v ON true ORDER BY l.key`,
		p.matches(s), p.ranges(s), s.bytes(totalKey), s.bytes(erasedKey),
		min(MaxGroups, maxSeriesCounts/len(p.ends)), s.bytes(otherKey), shown)
	return s
}
