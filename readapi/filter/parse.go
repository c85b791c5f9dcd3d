package filter

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
)

// The limits of a filter. A level is a pair of parentheses, or the brackets of a value path.
const (
	MaxLength = 4096
	MaxTerms  = 50
	MaxLevels = 10
)

// Parse reads a filter. Its errors read on from the name of the parameter, and are an *Error where they have a place.
//
//	or      = and {"or" and}
//	and     = operand {"and" operand}
//	operand = ["not"] "(" or ")" | path test | path "[" or "]" ["." path test]
//	test    = "pr" | operator literal | "in" "[" literal {"," literal} "]"
//	path    = word {"." word | "[" string "]"}
func Parse(text string) (Expr, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	expr, err := p.or()
	if err != nil {
		return nil, err
	}
	if !p.atEnd() {
		return nil, p.expected("`and`, `or` or the end")
	}
	return expr, nil
}

// ParsePath reads one path.
func ParsePath(text string) (Path, error) {
	paths, err := ParsePaths(text)
	if err != nil {
		return "", err
	}
	if len(paths) > 1 {
		return "", fmt.Errorf("must be one path, not %d", len(paths))
	}
	return paths[0], nil
}

// ParsePaths reads paths that are separated by commas.
func ParsePaths(text string) (paths []Path, _ error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	for more := true; more; more = p.punctuation(',') {
		path, err := p.path()
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	if !p.atEnd() {
		return nil, p.expected(`the end of a path such as attributes.plan or attributes["Member No"]`)
	}
	return paths, nil
}

type parser struct {
	scanner
	terms, levels int
}

func newParser(text string) (*parser, error) {
	if err := domain.CheckText(text); err != nil {
		return nil, err
	}
	if utf8.RuneCountInString(text) > MaxLength {
		return nil, fmt.Errorf("must be at most %d characters", MaxLength)
	}
	return &parser{scanner: scanner{text: []rune(text)}}, nil
}

func (p *parser) or() (Expr, error)  { return list[Or](p, "or", p.and) }
func (p *parser) and() (Expr, error) { return list[And](p, "and", p.operand) }

// list reads operands that are separated by a keyword.
func list[L interface {
	~[]Expr
	Expr
}](p *parser, keyword string, operand func() (Expr, error)) (Expr, error) {
	var all L
	for more := true; more; more = p.keyword(keyword) {
		expr, err := operand()
		if err != nil {
			return nil, err
		}
		all = append(all, expr)
	}
	if len(all) == 1 {
		return all[0], nil
	}
	return all, nil
}

func (p *parser) operand() (Expr, error) {
	if p.keyword("not") {
		if !p.punctuation('(') {
			return nil, p.expected("( after not")
		}
		expr, err := p.nested(')')
		return Not{expr}, err
	}
	if p.punctuation('(') {
		return p.nested(')')
	}
	pos := p.pos()
	path, err := p.path()
	switch {
	case err != nil:
		return nil, err
	case p.at('['):
		return p.valuePath(path, pos)
	}
	return p.test(path, pos)
}

// nested reads a filter that has just been opened, and its closing character.
func (p *parser) nested(closing rune) (Expr, error) {
	if p.levels++; p.levels > MaxLevels {
		return nil, Errorf(p.next, "a filter has at most %d levels", MaxLevels)
	}
	expr, err := p.or()
	if err != nil {
		return nil, err
	}
	if !p.punctuation(closing) {
		return nil, p.expected("`and`, `or` or " + string(closing))
	}
	p.levels--
	return expr, nil
}

// valuePath also reads emails[type eq "work"].value eq "x", which SCIM clients send though the RFC has no such form.
func (p *parser) valuePath(path Path, pos int) (Expr, error) {
	p.next++
	expr, err := p.nested(']')
	if err != nil || !p.at('.') {
		return ValuePath{Path: path, Expr: expr, Pos: pos}, err
	}
	p.next++
	innerPos := p.pos()
	inner, err := p.path()
	if err != nil {
		return nil, err
	}
	test, err := p.test(inner, innerPos)
	return ValuePath{Path: path, Expr: And{expr, test}, Pos: pos}, err
}

var operators = []Op{
	Equal, NotEqual, Greater, GreaterOrEqual, Less, LessOrEqual, Contains, StartsWith, EndsWith, Present, In,
}

func (p *parser) test(path Path, pos int) (Expr, error) {
	if p.terms++; p.terms > MaxTerms {
		return nil, Errorf(pos, "a filter has at most %d terms", MaxTerms)
	}
	opPos := p.pos()
	term := Term{Path: path, Op: Op(strings.ToLower(p.run(inWord))), Pos: pos}
	var err error
	switch {
	case !slices.Contains(operators, term.Op):
		p.next = opPos - 1
		return nil, p.expected("one of eq, ne, gt, ge, lt, le, co, sw, ew, pr and in")
	case term.Op == Present:
		return term, nil
	case term.Op == Equal && p.keyword("null"):
		return Not{Term{Path: path, Op: Present, Pos: pos}}, nil
	case term.Op == NotEqual && p.keyword("null"):
		return Term{Path: path, Op: Present, Pos: pos}, nil
	case term.Op == In:
		term.Values, err = p.literals()
		return term, err
	}
	value, err := p.literal()
	if err == nil && value.Kind == Boolean && term.Op != Equal && term.Op != NotEqual {
		err = Errorf(value.Pos, "%s cannot compare with %s; use eq or ne", term.Op, value)
	}
	term.Values = []Literal{value}
	return term, err
}

func (p *parser) literals() (values []Literal, _ error) {
	if !p.punctuation('[') {
		return nil, p.expected(`a list such as ["a", "b"]`)
	}
	for more := true; more; more = p.punctuation(',') {
		value, err := p.literal()
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if !p.punctuation(']') {
		return nil, p.expected("a comma or ]")
	}
	return values, nil
}
