package console

import (
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/timezone"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/users"
)

// timezoneCookie is set by the console's script, to the zone of the viewer's browser.
const timezoneCookie = "console_timezone"

// question is what the address of the Explore page asks.
type question struct {
	users.Filter
	groupBy filter.Path
	// day is the date that is asked about, or today, as a midnight in UTC.
	day time.Time
	// days is the length of the chart, which ends on day.
	days   int
	cursor string
}

// readQuestion returns a Zone, and what else it could read, even with an error.
func readQuestion(r *rest.Request) (asked question, err error) {
	asked = question{Filter: users.Filter{Tenant: r.Tenant, Zone: viewersZone(r)}}
	_, err = input.ReadQuery(r.URL.RawQuery, func(q *input.Query) *question {
		asked.Zone = input.Param(q, "timezone", asked.Zone, timezone.Load)
		asked.Expr = input.Param(q, "filter", nil, filter.Parse)
		asked.groupBy = input.Param(q, "groupBy", "", users.ParseGroupBy)
		asked.days = input.IntParam(q, "days", 90, 2, 366)
		asked.cursor = input.Cursor(q)
		now := today(asked.Zone)
		if asked.day = input.Param(q, "asOf", now, parseDate); asked.day.After(now) {
			q.Refuse("asOf", "must not be in the future")
		} else if asked.day.Before(now) {
			asked.AsOf = new(asked.startOfDay(1).Add(-time.Microsecond))
		}
		return &asked
	})
	return asked, err
}

// startOfDay returns when a day starts, counting from the one that is asked about.
func (q question) startOfDay(offset int) time.Time {
	return filter.StartOfDay(q.day.AddDate(0, 0, offset), q.Zone)
}

func (q question) isPast() bool { return q.AsOf != nil }

func viewersZone(r *rest.Request) *time.Location {
	if cookie, err := r.Cookie(timezoneCookie); err == nil {
		if zone, err := timezone.Load(cookie.Value); err == nil {
			return zone
		}
	}
	return time.UTC
}

func parseDate(text string) (time.Time, error) {
	day, err := time.Parse(time.DateOnly, text)
	if err != nil || day.Year() < 1970 {
		return day, errors.New("must be a date such as 2026-12-01")
	}
	return day, nil
}

func today(zone *time.Location) time.Time { return dateIn(zone, time.Now()) }

// dateIn returns the date that a zone has at a time, as a midnight in UTC.
func dateIn(zone *time.Location, t time.Time) time.Time {
	year, month, day := t.In(zone).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// fault is a filter, split around the word that is wrong.
type fault struct {
	Before, At, After string
}

// newFault takes the place of a character, counting from 1.
func newFault(text string, pos int) *fault {
	chars := append([]rune(text), ' ') // A filter may be wrong at its end.
	start := min(max(pos, 1), len(chars)) - 1
	rest := string(chars[start+1:])
	length := max(strings.IndexFunc(rest, unicode.IsSpace), 0)
	return &fault{Before: string(chars[:start]), At: string(chars[start]) + rest[:length], After: rest[length:]}
}

// pathsIn returns the paths that a filter tests, perhaps with repeats.
func pathsIn(expr filter.Expr) (paths []filter.Path) {
	var operands []filter.Expr
	switch expr := expr.(type) {
	case filter.Term:
		return []filter.Path{expr.Path}
	case filter.Not:
		return pathsIn(expr.Expr)
	case filter.And:
		operands = expr
	case filter.Or:
		operands = expr
	}
	for _, operand := range operands {
		paths = append(paths, pathsIn(operand)...)
	}
	return paths
}

// conditionsOf returns the filters that must all match for a filter to match.
func conditionsOf(expr filter.Expr) filter.And {
	if and, ok := expr.(filter.And); ok || expr == nil {
		return and
	}
	return filter.And{expr}
}
