package scim

import (
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// translation is a filter of the list of users that passes everyone whom a SCIM filter does.
// The zero translation passes all users, and leaves each to be tested.
type translation struct {
	expr filter.Expr
	// exact says that it passes nobody else.
	exact bool
}

// ownPaths holds the attributes that are a user's own fields, and have no mapping.
var ownPaths = map[string]filter.Path{
	"id":                "uid",
	"externalId":        "externalId",
	"userName":          usermodel.PathSCIMUserName,
	"active":            "status",
	"groups.value":      usermodel.PathGroups,
	"meta.created":      "createdAt",
	"meta.lastModified": "updatedAt",
}

// listPath returns the path in the list of users that holds an attribute, if one does.
func listPath(attribute string) (_ filter.Path, indexed bool) {
	if path, ok := ownPaths[attribute]; ok {
		return path, true
	}
	for _, m := range mappings {
		if m.attribute() == attribute {
			return filter.Path(m.path), true
		}
	}
	top, _, _ := strings.Cut(attribute, ".")
	return extraPath(attribute), !slices.Contains([]string{"schemas", "meta", "groups", "password"}, top)
}

func extraPath(attribute string) filter.Path {
	return filter.Path("attributes." + extraKey + "." + strings.Replace(attribute, resource.EnterpriseURN, enterpriseKey, 1))
}

func translate(expr filter.Expr) translation { return translateIn("", expr) }

// translateIn translates a filter whose paths follow a prefix, as those in the brackets of a value path do.
func translateIn(prefix filter.Path, expr filter.Expr) translation {
	switch expr := expr.(type) {
	case filter.And:
		parts, exact := translateEach(prefix, expr)
		if len(parts) == 0 {
			return translation{}
		}
		return translation{filter.And(parts), exact}
	case filter.Or:
		parts, exact := translateEach(prefix, expr)
		if len(parts) < len(expr) {
			return translation{}
		}
		return translation{filter.Or(parts), exact}
	case filter.Not:
		if inner := translateIn(prefix, expr.Expr); inner.exact {
			return translation{filter.Not{Expr: inner.expr}, true}
		}
		return translation{}
	case filter.ValuePath:
		return translateIn(prefix+expr.Path+".", expr.Expr)
	case filter.Term:
		if prefix == "" {
			return translateTerm(expr)
		}
		// The index does not know which element a value is in, so it only tells that some element passes a term.
		if expr.Path = prefix + expr.Path; expr.Op == filter.NotEqual {
			return translation{}
		}
		return translation{expr: translateTerm(expr).expr}
	}
	return translation{exact: true}
}

func translateEach(prefix filter.Path, exprs []filter.Expr) (parts []filter.Expr, exact bool) {
	exact = true
	for _, expr := range exprs {
		part := translateIn(prefix, expr)
		if exact = exact && part.exact; part.expr != nil {
			parts = append(parts, part.expr)
		}
	}
	return parts, exact
}

func translateTerm(t filter.Term) translation {
	attribute := string(t.Path)
	path, indexed := listPath(attribute)
	switch {
	case !indexed:
		return translation{}
	case attribute == "userName":
		return translation{byUserName(t), true}
	case attribute == "active":
		return translation{byActive(t), true}
	case attribute == "groups.value": // The list's groups also holds training groups, whose ids SCIM never shows.
		if t.Op == filter.NotEqual {
			return translation{}
		}
		return translation{at(path, t), t.Op == filter.Equal || t.Op == filter.In}
	case ownPaths[attribute] != "":
		return translation{at(path, t), true}
	}
	for _, m := range mappings {
		if m.attribute() == attribute {
			return m.translate(t)
		}
	}
	extra := inExtra(t)
	for _, m := range mappings {
		top, below, _ := strings.Cut(attribute, ".")
		if extra.expr != nil && top == m.parent && (below == "" || m.newElement[below] != nil) {
			// The field alone makes a user show this attribute.
			extra = translation{expr: filter.Or{extra.expr, present(filter.Path(m.path))}}
		}
	}
	if t.Op == filter.NotEqual && !extra.exact {
		return translation{}
	}
	return extra
}

// translate handles a term on the mapped attribute, whose values are in the field or in attributes.scim.
func (m mapping) translate(t filter.Term) translation {
	field := at(filter.Path(m.path), t)
	if m.strict && m.newElement == nil { // The field differs from what was sent by no more than the space around it.
		return translation{field, true}
	}
	extra := inExtra(t)
	if t.Op == filter.NotEqual || extra.expr == nil {
		return translation{}
	}
	return translation{filter.Or{field, extra.expr}, m.strict && extra.exact}
}

// inExtra applies a term to attributes.scim, where only co, sw and ew ignore case.
func inExtra(t filter.Term) translation {
	path := extraPath(string(t.Path))
	switch {
	case !resource.User.IgnoresCase(t.Path) || t.Op == filter.Present || t.Op.MatchesSubstring():
		return translation{at(path, t), true}
	case t.Op == filter.Equal:
		t.Op = filter.StartsWith
		return translation{expr: at(path, t)}
	}
	return translation{}
}

// byUserName follows the fallbacks of userName.
func byUserName(t filter.Term) filter.Expr {
	if t.Op == filter.NotEqual {
		t.Op = filter.Equal
		return filter.Not{Expr: byUserName(t)}
	}
	unnamed := filter.Not{Expr: present(usermodel.PathSCIMUserName)}
	return filter.Or{
		at(usermodel.PathSCIMUserName, t),
		filter.And{at("email", t), unnamed},
		filter.And{at("uid", t), unnamed, filter.Not{Expr: present("email")}},
	}
}

func byActive(t filter.Term) filter.Expr {
	if t.Op == filter.Present {
		return present("status")
	}
	active := filter.Term{Path: "status", Op: filter.Equal, Values: []filter.Literal{{Text: string(account.StatusActive)}}}
	var either filter.Or
	for _, value := range t.Values {
		if (value.Text == "true") == (t.Op != filter.NotEqual) {
			either = append(either, active)
		} else {
			either = append(either, filter.Not{Expr: active})
		}
	}
	return either
}

func at(path filter.Path, t filter.Term) filter.Term {
	t.Path = path
	return t
}

func present(path filter.Path) filter.Term { return filter.Term{Path: path, Op: filter.Present} }
