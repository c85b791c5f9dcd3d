package resource

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

var evaluator = filter.Evaluator{Fold: usermodel.Fold, Times: []filter.Path{"meta.created", "meta.lastModified"}}

// ParseFilter reads a filter, and binds it: each path is checked, and spelled as Path.String spells it.
func (t Type) ParseFilter(text string) (filter.Expr, error) {
	expr, err := filter.Parse(text)
	if err == nil {
		expr, err = bind(expr, t.ParsePath)
	}
	if err != nil {
		return nil, InvalidFilter.Errorf("filter %v", err)
	}
	return expr, nil
}

func (a Attribute) relativePath(text string) (Path, error) {
	path, ok := a.descend(nil, text)
	if !ok {
		return nil, fmt.Errorf("%s has no attribute %q", a.Name, text)
	}
	return path, nil
}

func bind(expr filter.Expr, find func(string) (Path, error)) (filter.Expr, error) {
	switch expr := expr.(type) {
	case filter.And:
		return bindEach(expr, find)
	case filter.Or:
		return bindEach(expr, find)
	case filter.Not:
		inner, err := bind(expr.Expr, find)
		return filter.Not{Expr: inner}, err
	case filter.ValuePath:
		path, err := find(string(expr.Path))
		if err != nil {
			return nil, filter.Errorf(expr.Pos, "%v", err)
		}
		expr.Path = filter.Path(path.String())
		expr.Expr, err = bind(expr.Expr, path.last().relativePath)
		return expr, err
	case filter.Term:
		path, err := find(string(expr.Path))
		if err != nil {
			return nil, filter.Errorf(expr.Pos, "%v", err)
		}
		return bindTerm(expr, path.Scalar())
	}
	return expr, nil
}

func bindEach[L ~[]filter.Expr](list L, find func(string) (Path, error)) (bound L, _ error) {
	for _, expr := range list {
		expr, err := bind(expr, find)
		if err != nil {
			return nil, err
		}
		bound = append(bound, expr)
	}
	return bound, nil
}

func bindTerm(term filter.Term, path Path) (filter.Term, error) {
	a := path.last()
	term.Path, term.Values = filter.Path(path.String()), slices.Clone(term.Values)
	isEquality := term.Op == filter.Equal || term.Op == filter.NotEqual || term.Op == filter.In
	switch {
	case a.Returned == "never":
		return term, filter.Errorf(term.Pos, "%s cannot be read", path)
	case a.Type == typeComplex && term.Op != filter.Present:
		return term, filter.Errorf(term.Pos, "%s is complex; name one of its attributes", path)
	}
	for i, value := range term.Values {
		flag, isFlag := asBoolean(value.Text)
		switch {
		case a.Type == typeBoolean && (!isFlag || !isEquality):
			return term, filter.Errorf(value.Pos, "%s can only equal true or false", path)
		case a.Type == typeBoolean:
			term.Values[i] = filter.Literal{Kind: filter.Boolean, Text: strconv.FormatBool(flag), Pos: value.Pos}
		case a.Type == typeTime:
			if _, err := value.Time(time.UTC); err != nil {
				return term, err
			}
		case a.Type != typeAny && value.Kind != filter.String:
			return term, filter.Errorf(value.Pos, "%s is a string, and needs double quotes", path)
		}
	}
	return term, nil
}

// Matches reports whether a resource passes a bound filter.
func (t Type) Matches(expr filter.Expr, resource Object) bool { return t.root.matches(expr, resource) }

func (a Attribute) matches(expr filter.Expr, value Object) bool {
	return expr == nil || evaluator.Match(a.foldFilter(expr), a.fold(value))
}

// fold returns a value with the texts that have no case folded.
func (a Attribute) fold(value any) any {
	switch value := value.(type) {
	case string:
		if !a.CaseExact {
			return domain.Fold(value)
		}
	case []any:
		folded := make([]any, len(value))
		for i, element := range value {
			folded[i] = a.fold(element)
		}
		return folded
	case Object:
		folded := make(Object, len(value))
		for key, member := range value {
			if sub, known := a.sub(key); known {
				member = sub.fold(member)
			}
			folded[key] = member
		}
		return folded
	}
	return value
}

// foldFilter does to a filter's literals what fold does to a value.
func (a Attribute) foldFilter(expr filter.Expr) filter.Expr {
	each := func(list []filter.Expr) (folded []filter.Expr) {
		for _, part := range list {
			folded = append(folded, a.foldFilter(part))
		}
		return folded
	}
	switch expr := expr.(type) {
	case filter.And:
		return filter.And(each(expr))
	case filter.Or:
		return filter.Or(each(expr))
	case filter.Not:
		return filter.Not{Expr: a.foldFilter(expr.Expr)}
	case filter.ValuePath:
		if path, ok := a.descend(nil, string(expr.Path)); ok {
			expr.Expr = path.last().foldFilter(expr.Expr)
		}
		return expr
	case filter.Term:
		if a.ignoresCase(expr.Path) {
			expr.Values = slices.Clone(expr.Values)
			for i := range expr.Values {
				expr.Values[i].Text = domain.Fold(expr.Values[i].Text)
			}
		}
		return expr
	}
	return expr
}

// IgnoresCase reports whether the texts at a path of a bound filter compare without case.
func (t Type) IgnoresCase(path filter.Path) bool { return t.root.ignoresCase(path) }

// ignoresCase finds no path into an extension, where all is case-exact.
func (a Attribute) ignoresCase(bound filter.Path) bool {
	path, ok := a.descend(nil, string(bound))
	return ok && !path.last().CaseExact
}
