package users

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// resolver turns the paths of a filter into conditions on one tenant's rows.
type resolver struct {
	tenant string
	zone   *time.Location
}

// resolve returns everything that the Filter asks for as one condition. The term of its Email comes first.
func (f Filter) resolve() (allOf, error) {
	r := resolver{tenant: f.Tenant, zone: cmp.Or(f.Zone, time.UTC)}
	var all allOf
	if f.Email != nil {
		all = append(all, equalTo(r.path(pathEmail), emailKeys([]filter.Literal{{Text: string(*f.Email)}})))
	}
	for _, a := range f.Attributes {
		all = append(all, spelled(r.path(usermodel.PathAttributes+"."+a.Key), a.Value))
	}
	if f.Expr != nil {
		c, err := r.expr(f.Expr)
		if err != nil {
			return nil, domain.Invalid("filter", err.Error())
		}
		all = append(all, c)
	}
	if f.Type != "" {
		all = append(all, hasValue(r.path(membershipStatus[f.Type])))
	}
	if search := usermodel.ParseSearch(f.Search); search != nil {
		all = append(all, searchTerm{tenant: f.Tenant, search: search})
	}
	return all, nil
}

const pathEmail = "email"

// membershipStatus names the path that every user of a type has.
var membershipStatus = map[user.Type]string{
	user.TypePlayer: "player.status", user.TypeCMS: "cms.status", user.TypeSilverCare: "silverCare.status",
}

func (r resolver) path(name string) usermodel.Path { return usermodel.NewPath(r.tenant, name) }

func (r resolver) expr(e filter.Expr) (condition, error) {
	switch e := e.(type) {
	case filter.And:
		parts, err := r.each(e)
		return allOf(parts), err
	case filter.Or:
		parts, err := r.each(e)
		return anyOf(parts), err
	case filter.Not:
		c, err := r.expr(e.Expr)
		return negation{c}, err
	case filter.ValuePath:
		return nil, filter.Errorf(e.Pos,
			`brackets after %s must hold a key in double quotes, as in attributes["Member No"]`, e.Path)
	case filter.Term:
		return r.term(e)
	}
	return nil, fmt.Errorf("holds a %T", e)
}

func (r resolver) each(exprs []filter.Expr) (parts []condition, _ error) {
	for _, e := range exprs {
		c, err := r.expr(e)
		if err != nil {
			return nil, err
		}
		parts = append(parts, c)
	}
	return parts, nil
}

func (r resolver) term(t filter.Term) (condition, error) {
	f, err := lookUp(t.Path)
	if err != nil {
		return nil, filter.Errorf(t.Pos, "%v", err)
	}
	if err := f.checkKinds(t.Values); err != nil {
		return nil, err
	}
	switch f.storage {
	case object:
		return r.objectTerm(f, t)
	case idColumn:
		return idTerm(t), nil
	case timeColumn, timeValue:
		return r.timeTerm(f, t)
	}
	values := t.Values
	switch {
	case t.Op.MatchesSubstring():
	case f.name == pathEmail:
		values = emailKeys(values)
	case f.name == usermodel.PathUsername, f.name == usermodel.PathSCIMUserName:
		values = views.Each(values, func(l filter.Literal) filter.Literal {
			return filter.Literal{Kind: l.Kind, Text: domain.Fold(l.Text)}
		})
	}
	return compareValues(r.path(f.name), t.Op, values), nil
}

// emailKeys returns every spelling of some addresses, without case. Each address's own spelling comes first.
func emailKeys(addresses []filter.Literal) (keys []filter.Literal) {
	for _, address := range addresses {
		for _, key := range user.Email(address.Text).Keys() {
			keys = append(keys, filter.Literal{Text: key})
		}
	}
	return keys
}

// checkKinds refuses a value that could match nobody, such as emailVerified eq "true".
func (f field) checkKinds(values []filter.Literal) error {
	for _, value := range values {
		switch isBoolean := value.Kind == filter.Boolean; {
		case f.kind == usermodel.KindBoolean && !isBoolean:
			return filter.Errorf(value.Pos, "%s is true or false, with no quotes", f.name)
		case f.kind != usermodel.KindBoolean && f.kind != usermodel.AnyKind && isBoolean:
			return filter.Errorf(value.Pos, "%s is a %s, not true or false", f.name, f.kind)
		case f.storage == idColumn && value.Kind != filter.String:
			return filter.Errorf(value.Pos, "%s is a string, and needs double quotes", f.name)
		}
	}
	return nil
}

func (r resolver) objectTerm(f field, t filter.Term) (condition, error) {
	if t.Op != filter.Present {
		return nil, filter.Errorf(t.Pos, "%s is an object; use pr, or a path such as %s", f.name, f.members[0])
	}
	var either anyOf
	for _, name := range f.members {
		either = append(either, hasValue(r.path(name)))
	}
	return either, nil
}

var sqlOperators = map[filter.Op]string{
	filter.Greater: ">", filter.GreaterOrEqual: ">=", filter.Less: "<", filter.LessOrEqual: "<=", filter.NotEqual: "<>",
}

func idTerm(t filter.Term) columnTerm {
	var ids []string
	for _, value := range t.Values {
		ids = append(ids, value.Text)
	}
	return columnTerm{sql: func(s *statement) string {
		switch {
		case t.Op == filter.Present:
			return "true"
		case t.Op == filter.Equal, t.Op == filter.In:
			return `u.id = ANY (` + s.param(ids) + `::text[])`
		case t.Op.MatchesSubstring(): // No folded id is stored, and the C collation lowers only ASCII.
			return substring(s, `convert_to(lower(u.id), 'UTF8')`, t.Op, strings.Map(lowerASCII, ids[0]))
		}
		return `u.id ` + sqlOperators[t.Op] + ` ` + s.param(ids[0])
	}}
}

func lowerASCII(r rune) rune {
	if r > unicode.MaxASCII {
		return r
	}
	return unicode.ToLower(r)
}
