package users

import (
	"fmt"
	"strings"

	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// compareValues returns the condition of an operator on the values at a path.
func compareValues(path usermodel.Path, op filter.Op, values []filter.Literal) condition {
	switch {
	case op == filter.Present: // As in SCIM, the empty string is not present.
		emptyText := usermodel.TextKeys
		return valueTerm{path: path, ranges: []keyRange{{allKeys.low, emptyText}, {emptyText + "\x00", allKeys.high}}}
	case op == filter.Equal, op == filter.In:
		return equalTo(path, values)
	case op == filter.NotEqual:
		return differing(equalTo(path, values))
	case op.MatchesSubstring():
		part := usermodel.Fold(values[0].Text)
		return valueTerm{
			path:   path,
			ranges: []keyRange{{usermodel.NumberKeys, usermodel.BooleanKeys}},
			check:  func(s *statement) string { return substring(s, `coalesce(v.folded, v.text)`, op, part) },
		}
	case values[0].Kind == filter.Number:
		return valueTerm{path: path, ranges: []keyRange{numberRange(op, values[0].Text)}}
	}
	return orderedByText(path, op, values[0].Text)
}

func equalTo(path usermodel.Path, values []filter.Literal) valueTerm {
	t := valueTerm{path: path}
	for _, value := range values {
		switch value.Kind {
		case filter.Boolean:
			t.keys = append(t.keys, usermodel.Key(usermodel.KindBoolean, value.Text))
		case filter.Number:
			t.ranges = append(t.ranges, numberRange(filter.Equal, value.Text))
		case filter.String:
			t.keys = append(t.keys, usermodel.Key(usermodel.KindString, value.Text))
			if low, high, ok := usermodel.KeysOfNumber(value.Text); ok {
				t.ranges = append(t.ranges, keyRange{low, high})
			}
		}
	}
	return t
}

// spelled passes the users who have a scalar of any kind with exactly one spelling.
func spelled(path usermodel.Path, text string) valueTerm {
	keys := []string{usermodel.Key(usermodel.KindString, text)}
	if _, isNumber := usermodel.NumberPrefix(text); isNumber {
		keys = append(keys, usermodel.Key(usermodel.KindNumber, text))
	}
	if text == "true" || text == "false" {
		keys = append(keys, usermodel.Key(usermodel.KindBoolean, text))
	}
	return valueTerm{path: path, keys: keys}
}

// differing passes the users who have no value at a term's path, or one that does not match.
func differing(equal valueTerm) condition {
	other := hasValue(equal.path)
	other.check = func(s *statement) string { return `NOT (` + equal.matches(s) + `)` }
	return anyOf{other, negation{hasValue(equal.path)}}
}

// numberRange returns the keys of the numbers, and of the texts that spell one, that compare so with a number.
func numberRange(op filter.Op, number string) keyRange {
	prefix, _ := usermodel.NumberPrefix(number)
	return keyRange{usermodel.NumberKeys, usermodel.TextKeys}.part(op, keyRange{prefix, prefix + "\xff"})
}

// part returns the keys in a range that compare so with a run of equal keys.
func (r keyRange) part(op filter.Op, equal keyRange) keyRange {
	switch op {
	case filter.Greater:
		return keyRange{equal.high, r.high}
	case filter.GreaterOrEqual:
		return keyRange{equal.low, r.high}
	case filter.Less:
		return keyRange{r.low, equal.low}
	case filter.LessOrEqual:
		return keyRange{r.low, equal.high}
	}
	return equal
}

// orderedByText compares by code point. Keys only narrow the search, since they hold only the start of a long text,
// and put a text that spells a number among the numbers.
func orderedByText(path usermodel.Path, op filter.Op, text string) valueTerm {
	start := usermodel.TextKeys + text[:min(len(text), usermodel.KeyTextBytes)]
	near := keyRange{start, usermodel.BooleanKeys}
	if op == filter.Less || op == filter.LessOrEqual {
		near = keyRange{usermodel.TextKeys, start + strings.Repeat("\xff", usermodel.KeyHashBytes+1)}
	}
	check := func(s *statement) string {
		sql := fmt.Sprintf(`v.kind = %d AND v.text %s %s`, usermodel.KindString, sqlOperators[op], s.bytes(text))
		if _, isNumber := usermodel.NumberPrefix(text); isNumber {
			numbers := valueTerm{ranges: []keyRange{numberRange(op, text)}}
			sql += fmt.Sprintf(` OR v.kind = %d AND %s`, usermodel.KindNumber, numbers.matches(s))
		}
		return sql
	}
	return valueTerm{path: path, ranges: []keyRange{{usermodel.NumberKeys, usermodel.TextKeys}, near}, check: check}
}

// substring is the condition of co, sw or ew on folded bytes.
func substring(s *statement, folded string, op filter.Op, text string) string {
	part := s.bytes(text)
	switch op {
	case filter.StartsWith:
		return fmt.Sprintf(`substr(%[1]s, 1, length(%[2]s)) = %[2]s`, folded, part)
	case filter.EndsWith:
		return fmt.Sprintf(`substr(%[1]s, length(%[1]s) - length(%[2]s) + 1) = %[2]s`, folded, part)
	}
	return fmt.Sprintf(`position(%s IN %s) > 0`, part, folded)
}
