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

// matches selects each user's id, the points at which they pass, and those at which they have a value to group by.
func (p seriesPlan) matches(s *statement) string {
	var scans []string
	holds := func(t term) string {
		n := len(scans)
		scans = append(scans, fmt.Sprintf(`SELECT id, %d AS term, %s AS points FROM %s`, n, p.covered(s), p.spansOf(s, t)))
		return fmt.Sprintf(`coalesce(range_agg(points) FILTER (WHERE term = %d), '{}')`, n)
	}
	exists := holds(p.exists())
	passes := pointsWhere(p.where, exists, holds)
	valued := exists
	if p.groupBy != nil {
		valued = holds(hasValue(*p.groupBy))
	}
	return fmt.Sprintf(`SELECT id, %s AS points, %s AS valued FROM (%s OFFSET 0) s WHERE NOT isempty(points) GROUP BY id`,
		passes, valued, strings.Join(scans, " UNION ALL "))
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

// ranges selects a line's key and a range of points, which may be empty, for each time that a user counts in it.
func (p seriesPlan) ranges(s *statement) string {
	parts := []string{
		`SELECT ` + s.bytes(erasedKey) + ` AS key, ` + p.covered(s) + ` AS points FROM ` + p.source().erased(s),
		`SELECT ` + s.bytes(totalKey) + `, points FROM (` + p.totalRanges(s) + `) r`,
	}
	if p.groupBy != nil {
		parts = append(parts, p.groupRanges(s), `SELECT `+s.bytes(noValueKey)+`, unnest(points - valued) FROM matches`)
	}
	return strings.Join(parts, " UNION ALL ")
}

// Without a filter, spans count as they are, and need not be joined by user.

func (p seriesPlan) totalRanges(s *statement) string {
	if len(p.where) == 0 {
		return `SELECT ` + p.covered(s) + ` AS points FROM ` + valuesAt(s, p.exists().path)
	}
	return `SELECT unnest(points) AS points FROM matches`
}

func (p seriesPlan) groupRanges(s *statement) string {
	spans := `(SELECT id, key, ` + p.covered(s) + ` AS points FROM ` + valuesAt(s, *p.groupBy) + `) v`
	if len(p.where) == 0 {
		return `SELECT key, points FROM ` + spans
	}
	// The planner cannot make a nested loop of a full join, however few rows it expects.
	return `SELECT v.key, unnest(m.points * multirange(v.points)) FROM matches m FULL JOIN ` + spans + ` ON v.id = m.id`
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
		WITH matches AS MATERIALIZED (%[1]s),
		changes AS (
			SELECT key, point, sum(change) AS change
			FROM (SELECT key, points, count(*) AS users FROM (%[2]s) r GROUP BY key, points) r,
			LATERAL (VALUES (lower(points), users), (upper(points), -users)) AS c (point, change)
			WHERE point IS NOT NULL
			GROUP BY key, point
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
