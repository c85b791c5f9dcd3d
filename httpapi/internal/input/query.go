package input

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

var errNotAFlag = errors.New("must be true or false")

// Query reads a query string one parameter at a time, and gathers the problems of all.
type Query struct {
	values   url.Values
	problems domain.Problems
	// record is set while the reader is being described.
	record *[]schema.Parameter
}

// ReadQuery parses a query string and hands its parameters to read. It leaves unknown ones to CheckQuery.
func ReadQuery[T any](raw string, read func(*Query) T) (T, error) {
	// url.ParseQuery drops a pair that holds a semicolon, which would widen a filter. Here it is text.
	values, err := url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B"))
	if err != nil {
		var none T
		return none, domain.Invalid("query", "is not validly percent-encoded; write % as %25")
	}
	// Such names are cache busters, like jQuery's _=1700000000.
	maps.DeleteFunc(values, func(name string, _ []string) bool { return strings.HasPrefix(name, "_") })
	q := &Query{values: values, problems: domain.Problems{}}
	result := read(q)
	return result, q.problems.Err()
}

// CheckQuery refuses the parameters that are not known, and names the nearest known one for each.
func CheckQuery(raw string, known []string) error {
	if raw == "" {
		return nil
	}
	_, err := ReadQuery(raw, func(q *Query) struct{} {
		for _, name := range slices.Sorted(maps.Keys(q.values)) {
			if !slices.Contains(known, name) && len(q.problems) < maxUnknown {
				q.Refuse(fieldName(strings.ToValidUTF8(name, "\uFFFD")), unknownParameter(name, known))
			}
		}
		return struct{}{}
	})
	return err
}

func unknownParameter(name string, known []string) string {
	if len(known) == 0 {
		return "is not a known parameter (this route takes none)"
	}
	return fmt.Sprintf("is not a known parameter; the nearest is %s (this route takes %s)",
		Nearest(name, known), strings.Join(known, ", "))
}

// CanonicalQuery returns one spelling for all query strings that mean the same. A malformed one stays as it is.
func CanonicalQuery(raw string) string {
	canonical, err := ReadQuery(raw, func(q *Query) string { return q.values.Encode() })
	if err != nil {
		return raw
	}
	return canonical
}

// Has reports whether a parameter is there, even if empty.
func (q *Query) Has(name string) bool { return q.record != nil || q.values.Has(name) }

// Clean reports whether no problem has been noted yet.
func (q *Query) Clean() bool { return len(q.problems) == 0 }

// Refuse notes a problem with a parameter.
func (q *Query) Refuse(name, problem string) { q.problems.Add(name, problem) }

// RefuseOthers notes a problem with each parameter that has a value and is not listed.
func (q *Query) RefuseOthers(problem string, allowed ...string) {
	for name := range q.values {
		if q.values.Get(name) != "" && !slices.Contains(allowed, name) {
			q.Refuse(name, problem)
		}
	}
}

// All returns every value of a parameter that may be repeated.
func (q *Query) All(name string, options ...schema.Option) []string {
	if q.record != nil {
		q.add(name, arrayOf(schema.String()).With(options...))
	}
	for _, value := range q.values[name] {
		if err := domain.CheckText(value); err != nil {
			q.Refuse(name, err.Error())
			break
		}
	}
	return q.values[name]
}

// Param reads a parameter, and returns fallback if it is absent or empty.
func Param[T any](q *Query, name string, fallback T, parse func(string) (T, error), options ...schema.Option) T {
	if q.record != nil {
		q.add(name, scalar[T]().With(defaultOf(fallback)).With(options...))
		return fallback
	}
	values := q.All(name)
	if len(values) > 1 {
		q.Refuse(name, "must be given only once")
	}
	if len(values) != 1 || values[0] == "" || q.problems[name] != nil {
		return fallback
	}
	value, err := parse(values[0])
	if err != nil {
		q.Refuse(name, err.Error())
		return fallback
	}
	return value
}

// Option reads a flag that decides what a request does. Unlike an empty filter, an empty flag is refused:
// neither a bare ?dryRun nor an unset variable may pass for the default.
func Option(q *Query, name string, fallback bool, options ...schema.Option) bool {
	if slices.Contains(q.values[name], "") {
		q.Refuse(name, errNotAFlag.Error())
	}
	return Param(q, name, fallback, Flag, options...)
}

// IntParam reads a whole number in a range.
func IntParam(q *Query, name string, fallback, low, high int, options ...schema.Option) int {
	return Param(q, name, fallback, between(low, high), append(options, schema.Range(low, high))...)
}

func between(low, high int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("must be a whole number from %d to %d", low, high)
		}
		return n, nil
	}
}

// Flag is the parser of true or false, in any case, or as 1 or 0.
func Flag(text string) (bool, error) {
	flag, err := strconv.ParseBool(strings.ToLower(strings.TrimSpace(text)))
	if err != nil {
		return false, errNotAFlag
	}
	return flag, nil
}
