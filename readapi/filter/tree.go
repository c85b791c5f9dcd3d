// Package filter parses and evaluates filters in the grammar of SCIM (RFC 7644, section 3.4.2.2), with two additions:
// the operator in, and brackets for a key that is no plain word. It knows no paths: those are the caller's.
package filter

import (
	"encoding/json"
	"fmt"
	"strings"
)

// Expr is a filter: an And, Or, Not, Term or ValuePath. Its String parses as the same filter.
type Expr interface {
	fmt.Stringer
	isExpr()
}

// And matches if all of its filters do.
type And []Expr

// Or matches if any of its filters does.
type Or []Expr

// Not matches if its filter does not.
type Not struct {
	Expr Expr
}

// Term compares the values at a path.
type Term struct {
	Path Path
	Op   Op
	// Values is empty for Present, has at least one element for In, and otherwise has one.
	Values []Literal
	// Pos is the place of the path's first character in the filter, counting from 1.
	Pos int
}

// ValuePath matches if one element at a path matches a filter, as in emails[type eq "work"].
type ValuePath struct {
	Path Path
	// Expr has paths that start at the element.
	Expr Expr
	Pos  int
}

func (And) isExpr()       {}
func (Or) isExpr()        {}
func (Not) isExpr()       {}
func (Term) isExpr()      {}
func (ValuePath) isExpr() {}

// Op is the operator of a Term.
type Op string

// The operators.
const (
	Equal          Op = "eq"
	NotEqual       Op = "ne"
	Greater        Op = "gt"
	GreaterOrEqual Op = "ge"
	Less           Op = "lt"
	LessOrEqual    Op = "le"
	Contains       Op = "co"
	StartsWith     Op = "sw"
	EndsWith       Op = "ew"
	Present        Op = "pr"
	In             Op = "in"
)

// MatchesSubstring reports whether the operator looks for a part of a text.
func (o Op) MatchesSubstring() bool { return o == Contains || o == StartsWith || o == EndsWith }

// Kind is the type of a Literal.
type Kind int

// The kinds. There is no null: the parser turns "eq null" and "ne null" into tests of presence.
const (
	String Kind = iota
	Number
	Boolean
)

// Literal is a value in a filter.
type Literal struct {
	Kind Kind
	// Text is a string's content, or the spelling of another kind.
	Text string
	Pos  int
}

// Path is a list of keys, joined by dots. So the key "a.b" and a key "b" inside "a" are one path.
type Path string

// String returns the path as a filter spells it.
func (p Path) String() string {
	var text strings.Builder
	for key := range strings.SplitSeq(string(p), ".") {
		switch {
		case text.Len() == 0:
			text.WriteString(key)
		case key == "" || strings.ContainsFunc(key, func(r rune) bool { return !inWord(r) }):
			text.WriteString("[" + quote(key) + "]")
		default:
			text.WriteString("." + key)
		}
	}
	return text.String()
}

func (l Literal) String() string {
	if l.Kind == String {
		return quote(l.Text)
	}
	return l.Text
}

func (t Term) String() string {
	text := t.Path.String() + " " + string(t.Op)
	switch t.Op {
	case Present:
		return text
	case In:
		return text + " [" + join(t.Values, ", ") + "]"
	}
	return text + " " + t.Values[0].String()
}

func (a And) String() string {
	parts := make([]string, len(a))
	for i, e := range a {
		parts[i] = e.String()
		if _, looser := e.(Or); looser {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return strings.Join(parts, " and ")
}

func (o Or) String() string        { return join(o, " or ") }
func (n Not) String() string       { return "not (" + n.Expr.String() + ")" }
func (v ValuePath) String() string { return v.Path.String() + "[" + v.Expr.String() + "]" }

func join[T fmt.Stringer](items []T, separator string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = item.String()
	}
	return strings.Join(parts, separator)
}

func quote(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // Every string has an encoding.
	return strings.TrimSuffix(quoted.String(), "\n")
}

// Error is a fault at one place in a filter. Its text reads on from the name of the parameter.
type Error struct {
	// Pos counts characters from 1.
	Pos     int
	Problem string
}

// Errorf returns an Error.
func Errorf(pos int, format string, args ...any) error {
	return &Error{Pos: pos, Problem: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return fmt.Sprintf("is wrong at character %d: %s", e.Pos, e.Problem) }
