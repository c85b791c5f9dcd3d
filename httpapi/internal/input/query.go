package input

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

// Query reads a query string one parameter at a time, and gathers the problems of all.
type Query struct {
	values   url.Values
	problems domain.Problems
}

// ReadQuery parses a query string and hands its parameters to read. Unknown ones are ignored.
func ReadQuery[T any](raw string, read func(*Query) T) (T, error) {
	// url.ParseQuery drops a pair that holds a semicolon, which would widen a filter. Here it is text.
	values, err := url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B"))
	if err != nil {
		var none T
		return none, domain.Invalid("query", "is not validly percent-encoded; write % as %25")
	}
	q := &Query{values: values, problems: domain.Problems{}}
	result := read(q)
	return result, q.problems.Err()
}

// Has reports whether a parameter is there, even if empty.
func (q *Query) Has(name string) bool { return q.values.Has(name) }

// Clean reports whether no problem has been noted yet.
func (q *Query) Clean() bool { return len(q.problems) == 0 }

// Refuse notes a problem with a parameter.
func (q *Query) Refuse(name, problem string) { q.problems.Add(name, problem) }

// All returns every value of a parameter that may be repeated.
func (q *Query) All(name string) []string {
	for _, value := range q.values[name] {
		if err := domain.CheckText(value); err != nil {
			q.Refuse(name, err.Error())
			break
		}
	}
	return q.values[name]
}

// Param reads a parameter, and returns fallback if it is absent or empty.
func Param[T any](q *Query, name string, fallback T, parse func(string) (T, error)) T {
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

// Between returns the parser of a whole number in a range.
func Between(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("must be a whole number from %d to %d", least, most)
		}
		return n, nil
	}
}

// Flag is the parser of true or false, in any case, or as 1 or 0.
func Flag(text string) (bool, error) {
	flag, err := strconv.ParseBool(strings.ToLower(strings.TrimSpace(text)))
	if err != nil {
		return false, errors.New("must be true or false")
	}
	return flag, nil
}
