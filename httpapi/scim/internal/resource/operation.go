package resource

import (
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readapi/filter"
)

// Op is what an Operation does.
type Op string

// The three operations.
const (
	Add     Op = "add"
	Replace Op = "replace"
	Remove  Op = "remove"
)

// Operation is one step of a PATCH. Its value is checked and canonical, and nil if it is unassigned.
type Operation struct {
	Op   Op
	Path Path
	// Filter, unless nil, picks elements of the multi-valued attribute on the path.
	Filter filter.Expr
	Value  any
}

// ReadPatch checks the body of a PATCH. An operation that names several attributes becomes one for each.
func (t Type) ReadPatch(body Object) (all []Operation, _ error) {
	list, _ := Field(body, "Operations").([]any)
	if len(list) == 0 || len(Elements(list)) < len(list) {
		return nil, InvalidSyntax.Errorf("Operations must be a list of one or more objects")
	}
	for _, given := range Elements(list) {
		operations, err := t.readOperation(given)
		if err != nil {
			return nil, err
		}
		all = append(all, operations...)
	}
	return all, nil
}

func (t Type) readOperation(given Object) ([]Operation, error) {
	name, _ := Field(given, "op").(string)
	op, err := domain.OneOf(name, Add, Replace, Remove)
	if err != nil {
		return nil, InvalidSyntax.Errorf("op %v", err)
	}
	hasValue := false
	for key := range given {
		if _, err := domain.OneOf(key, "op", "path", "value", "name"); err != nil {
			return nil, InvalidSyntax.Errorf("an operation has no field %.200q", key)
		}
		hasValue = hasValue || strings.EqualFold(key, "value")
	}
	value := Field(given, "value")
	path, isText := Field(given, "path").(string)
	attributes, isObject := value.(Object)
	switch {
	case !isText && Field(given, "path") != nil:
		return nil, InvalidPath.Errorf("path must be a string")
	case op == Remove && path == "":
		return nil, NoTarget.Errorf("remove needs a path")
	case op != Remove && !hasValue:
		return nil, InvalidValue.Errorf("%s needs a value", op)
	case path == "" && !isObject:
		return nil, InvalidValue.Errorf("the value of an operation with no path must be an object")
	case path == "":
		return t.expand(op, attributes)
	}
	target, err := t.parseTarget(path, value)
	switch {
	case err != nil:
		return nil, err
	case target.Path.isReadOnly():
		return nil, Mutability.Errorf("%s is read-only", target.Path)
	}
	target.Op = op
	return target.withValue(value)
}

// expand returns the operations on each key of an object. A key may be any path, as Entra sends them.
// Read-only attributes are passed over, as clients send back what they have read.
func (t Type) expand(op Op, attributes Object) (all []Operation, _ error) {
	for _, key := range slices.Sorted(maps.Keys(attributes)) {
		target, err := t.parseTarget(key, attributes[key])
		if err != nil {
			return nil, err
		}
		if target.Path.isReadOnly() {
			continue
		}
		target.Op = op
		operations, err := target.withValue(attributes[key])
		if err != nil {
			return nil, err
		}
		all = append(all, operations...)
	}
	return all, nil
}

// parseTarget reads a path that may hold a filter, such as emails[type eq "work"].value.
func (t Type) parseTarget(text string, value any) (Operation, error) {
	name, rest, filtered := strings.Cut(text, "[")
	path, err := t.keyPath(name, value)
	if err != nil {
		return Operation{}, InvalidPath.Errorf("%v", err)
	}
	if !filtered {
		return Operation{Path: path}, nil
	}
	end := strings.LastIndexByte(rest, ']')
	if end < 0 || !path.last().MultiValued {
		return Operation{}, InvalidPath.Errorf("the path %.200q needs a multi-valued attribute, and a closing ]", text)
	}
	expr, err := filter.Parse(rest[:end])
	if err == nil {
		expr, err = bind(expr, path.last().relativePath)
	}
	if err != nil {
		return Operation{}, InvalidPath.Errorf("the filter of %s %v", path, err)
	}
	if after := rest[end+1:]; after != "" {
		sub, dotted := strings.CutPrefix(after, ".")
		longer, ok := path.last().descend(path, sub)
		if !ok || !dotted {
			return Operation{}, InvalidPath.Errorf("%s has no attribute %.200q", path, sub)
		}
		path = longer
	}
	return Operation{Path: path, Filter: expr}, nil
}

// withValue checks the operation's value. That of a single complex attribute changes only the parts that it names.
func (o Operation) withValue(value any) (all []Operation, err error) {
	a := o.Path.last()
	parts, isObject := value.(Object)
	merges := isObject && !a.MultiValued && (a.Type == typeComplex || a.Type == typeAny && len(o.Path) == 1)
	switch {
	case o.Op == Remove && (value == nil || !a.MultiValued || o.Filter != nil):
		return []Operation{o}, nil
	case !merges:
		o.Value, err = o.Path.read(value)
		if o.Value == nil && a.MultiValued && o.Op != Replace { // To add or remove no elements is to do nothing.
			return nil, err
		}
		return []Operation{o}, err
	}
	for _, key := range slices.Sorted(maps.Keys(parts)) {
		path, ok := a.descend(o.Path, key)
		if !ok {
			return nil, InvalidValue.Errorf("%s has no attribute %.200q", o.Path, key)
		}
		operations, err := Operation{Op: o.Op, Path: path}.withValue(parts[key])
		if err != nil {
			return nil, err
		}
		all = append(all, operations...)
	}
	return all, nil
}
