package resource

import (
	"maps"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/readapi/filter"
)

const maxOperations = 1000

// Apply returns a copy of a resource after all the operations, or an error if any of them fails.
func (t Type) Apply(resource Object, operations []Operation) (Object, error) {
	if len(operations) > maxOperations {
		return nil, InvalidValue.Errorf("a request may change at most %d attributes", maxOperations)
	}
	resource = Clone(resource)
	for _, o := range operations {
		if err := o.applyAt(resource, o.Path); err != nil {
			return nil, err
		}
	}
	for _, a := range t.Schema.Attributes {
		if a.Required && Text(resource, a.Name) == "" {
			return nil, InvalidValue.Errorf("%s is required", a.Name)
		}
	}
	return resource, nil
}

// applyAt changes the object in which the rest of the operation's path starts.
func (o Operation) applyAt(holder Object, rest Path) error {
	a := rest[0]
	switch {
	case a.MultiValued:
		return o.applyToList(holder, rest)
	case len(rest) == 1:
		put(holder, a.Name, clone(o.Value))
		return nil
	}
	child, ok := holder[a.Name].(Object)
	if !ok {
		child = Object{}
	}
	err := o.applyAt(child, rest[1:])
	put(holder, a.Name, child)
	return err
}

func (o Operation) applyToList(holder Object, rest Path) (err error) {
	a := rest[0]
	elements, given := Elements(holder[a.Name]), Elements(clone(o.Value))
	var written []Object
	switch {
	case o.Filter != nil || len(rest) > 1:
		elements, written, err = o.applyToMatches(elements, rest)
	case o.Op == Add:
		for _, element := range given {
			if !slices.ContainsFunc(elements, func(e Object) bool { return reflect.DeepEqual(e, element) }) {
				elements, written = append(elements, element), append(written, element)
			}
		}
	case o.Op == Remove && given != nil:
		elements = slices.DeleteFunc(elements, func(e Object) bool {
			return slices.ContainsFunc(given, func(part Object) bool { return a.includes(e, part) })
		})
	default:
		elements, written = given, given
	}
	if len(elements) > maxElements && !a.unbounded {
		return rest[:1].tooLong()
	}
	keepOnePrimary(elements, written)
	var values []any
	for _, element := range elements {
		if len(element) > 0 {
			values = append(values, element)
		}
	}
	put(holder, a.Name, values)
	return err
}

// applyToMatches changes the elements that pass the filter. If there is none, it adds the one that the filter
// describes: Entra sets a first phone number by phoneNumbers[type eq "work"].value.
func (o Operation) applyToMatches(elements []Object, rest Path) (all, written []Object, _ error) {
	a := rest[0]
	for _, element := range elements {
		if a.matches(o.Filter, element) {
			written = append(written, element)
		}
	}
	if len(written) == 0 && o.Value != nil {
		element := Object{}
		if !describe(o.Filter, element) {
			return nil, nil, NoTarget.Errorf("no element of %s matches the filter", a.Name)
		}
		elements, written = append(elements, element), []Object{element}
	}
	for _, element := range written {
		switch given := Elements(clone(o.Value)); {
		case o.Value == nil && rest.last().Name == "value", o.Value == nil && len(rest) == 1:
			clear(element)
		case len(rest) > 1:
			put(element, rest[1].Name, o.Value)
		case len(given) > 1:
			return nil, nil, InvalidValue.Errorf("a filtered %s takes one value, not a list", a.Name)
		default:
			maps.Copy(element, given[0])
		}
	}
	return elements, written, nil
}

// describe fills an element from a filter that holds only eq and and.
func describe(expr filter.Expr, element Object) bool {
	switch expr := expr.(type) {
	case filter.And:
		return !slices.ContainsFunc(expr, func(part filter.Expr) bool { return !describe(part, element) })
	case filter.Term:
		if expr.Op != filter.Equal {
			return false
		}
		value := expr.Values[0]
		element[string(expr.Path)] = value.Text
		if value.Kind == filter.Boolean {
			element[string(expr.Path)] = value.Text == "true"
		}
		return true
	}
	return expr == nil
}

// includes reports whether an element has all that a part of one has.
func (a Attribute) includes(element, part Object) bool {
	element, part = a.fold(element).(Object), a.fold(part).(Object)
	for key, value := range part {
		if element[key] != value {
			return false
		}
	}
	return true
}

// keepOnePrimary lets the first primary element that was written take over from any other.
func keepOnePrimary(elements, written []Object) {
	i := slices.IndexFunc(written, IsPrimary)
	if i < 0 {
		return
	}
	for _, element := range elements {
		if IsPrimary(element) {
			element["primary"] = false
		}
	}
	written[i]["primary"] = true
}

// IsPrimary reports whether an element is marked as the preferred one.
func IsPrimary(element Object) bool { return element["primary"] == true }
