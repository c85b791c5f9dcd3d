package filter

import (
	"cmp"
	"encoding/json"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Evaluator matches filters against JSON documents in memory. It defines what a filter means, and is written to be
// plain, not quick: the SQL that answers queries is tested against it.
type Evaluator struct {
	// Fold removes what co, sw and ew ignore.
	Fold func(string) string
	// Normalize, if set, is applied to both sides of every comparison of text at a path.
	Normalize func(Path, string) string
	// Times lists the paths that hold RFC 3339 times.
	Times []Path
	// Zone is the time zone of bare dates. Nil is UTC.
	Zone *time.Location
}

// Match reports whether a document, decoded with json.Number, passes a filter. All pass a nil filter.
func (e Evaluator) Match(expr Expr, document any) bool {
	switch expr := expr.(type) {
	case And:
		return !slices.ContainsFunc(expr, func(x Expr) bool { return !e.Match(x, document) })
	case Or:
		return slices.ContainsFunc(expr, func(x Expr) bool { return e.Match(x, document) })
	case Not:
		return !e.Match(expr.Expr, document)
	case ValuePath:
		return slices.ContainsFunc(expr.Path.Values(document), func(v any) bool { return e.Match(expr.Expr, v) })
	case Term:
		values := expr.Path.Values(document)
		if len(values) == 0 {
			return expr.Op == NotEqual
		}
		return slices.ContainsFunc(values, func(v any) bool { return e.test(expr, v) })
	}
	return true
}

// Values returns what a document holds at the path. An array stands for its elements.
// Null, an empty array and an empty object are no value.
func (p Path) Values(document any) (values []any) {
	switch document := document.(type) {
	case []any:
		for _, element := range document {
			values = append(values, p.Values(element)...)
		}
	case map[string]any:
		if member, ok := document[string(p)]; ok {
			values = elements(member)
		}
		for i, r := range p {
			if r == '.' {
				values = append(values, p[i+1:].Values(document[string(p[:i])])...)
			}
		}
	}
	return values
}

func elements(value any) (all []any) {
	switch value := value.(type) {
	case nil:
		return nil
	case []any:
		for _, element := range value {
			all = append(all, elements(element)...)
		}
		return all
	case map[string]any:
		if len(value) == 0 {
			return nil
		}
	}
	return []any{value}
}

func (e Evaluator) test(t Term, value any) bool {
	if t.Op == Present {
		return value != ""
	}
	stored, scalar := asLiteral(value)
	if !scalar {
		return t.Op == NotEqual
	}
	return slices.ContainsFunc(t.Values, func(wanted Literal) bool {
		if t.Op.MatchesSubstring() {
			has := map[Op]func(string, string) bool{
				Contains: strings.Contains, StartsWith: strings.HasPrefix, EndsWith: strings.HasSuffix,
			}[t.Op]
			return stored.Kind != Boolean && has(e.Fold(stored.Text), e.Fold(wanted.Text))
		}
		order, comparable := e.compare(t.Path, stored, wanted)
		if !comparable {
			return t.Op == NotEqual
		}
		return map[Op]bool{
			Equal: order == 0, In: order == 0, NotEqual: order != 0,
			Greater: order > 0, GreaterOrEqual: order >= 0, Less: order < 0, LessOrEqual: order <= 0,
		}[t.Op]
	})
}

func asLiteral(value any) (_ Literal, scalar bool) {
	switch value := value.(type) {
	case string:
		return Literal{Kind: String, Text: value}, true
	case json.Number:
		return Literal{Kind: Number, Text: value.String()}, true
	case bool:
		return Literal{Kind: Boolean, Text: strconv.FormatBool(value)}, true
	}
	return Literal{}, false
}

func (e Evaluator) compare(path Path, a, b Literal) (order int, ok bool) {
	switch {
	case slices.Contains(e.Times, path):
		x, errX := a.Time(time.UTC)
		y, errY := b.Time(cmp.Or(e.Zone, time.UTC))
		return x.Compare(y), errX == nil && errY == nil
	case a.Kind == Number || b.Kind == Number:
		x, y := number(a.Text), number(b.Text)
		if x == nil || y == nil {
			return 0, false
		}
		return x.Cmp(y), true
	case e.Normalize != nil:
		a.Text, b.Text = e.Normalize(path, a.Text), e.Normalize(path, b.Text)
	}
	return strings.Compare(a.Text, b.Text), a.Kind == b.Kind
}

var decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// number returns nil unless the text spells a number.
func number(text string) *big.Float {
	const bits = 512
	if !decimal.MatchString(text) {
		return nil
	}
	n, _ := new(big.Float).SetPrec(bits).SetString(text)
	return n
}
