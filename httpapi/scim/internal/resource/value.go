package resource

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

const maxElements = 100

// Read checks the body of a POST or a PUT, and returns what a client may write of it.
func (t Type) Read(body Object) (Object, error) {
	operations, err := t.expand(Replace, body)
	if err != nil {
		return nil, err
	}
	return t.Apply(Object{}, operations)
}

// Salvage returns a copy of the attributes of a stored object that fit the schema. Other APIs can write anything there.
func (t Type) Salvage(stored Object) Object {
	resource := Object{}
	for key, value := range stored {
		path, err := t.keyPath(key, value)
		if err != nil || len(path) > 1 || path.isReadOnly() || path[0].Mutability == writeOnly {
			continue
		}
		if value, err := path.read(value); err == nil {
			put(resource, path[0].Name, value)
		}
	}
	return resource
}

// read checks a value for the attribute at the path, and returns a copy in canonical form, or nil if it is unassigned.
func (p Path) read(value any) (any, error) {
	a := p.last()
	if a.Type == typeAny {
		return clone(value), nil
	}
	elements, isList := value.([]any)
	if !isList {
		elements = []any{value}
	}
	switch {
	case !a.MultiValued && len(elements) > 1:
		return nil, InvalidValue.Errorf("%s takes one value, not a list", p)
	case len(elements) > maxElements && !a.unbounded:
		return nil, p.tooLong()
	}
	var values []any
	for _, element := range elements {
		one, err := p.readOne(element)
		if err != nil {
			return nil, err
		}
		if !isUnassigned(one) {
			values = append(values, one)
		}
	}
	switch {
	case len(values) == 0:
		return nil, nil
	case a.MultiValued:
		return values, nil
	}
	return values[0], nil
}

func (p Path) tooLong() error {
	return InvalidValue.Errorf("%s may have at most %d values", p, maxElements)
}

func (p Path) readOne(value any) (any, error) {
	switch kind := p.last().Type; {
	case value == nil:
		return nil, nil
	case kind == typeComplex:
		return p.readComplex(value)
	case kind == typeBoolean:
		if flag, ok := asBoolean(value); ok {
			return flag, nil
		}
		return nil, InvalidValue.Errorf("%s must be true or false", p)
	}
	switch value := value.(type) {
	case string:
		return value, nil
	case json.Number:
		return value.String(), nil
	}
	return nil, InvalidValue.Errorf("%s must be a string", p)
}

// asBoolean also takes "True" and "False", which Entra sends.
func asBoolean(value any) (flag, ok bool) {
	if text, isText := value.(string); isText {
		flag = strings.EqualFold(text, "true")
		return flag, flag || strings.EqualFold(text, "false")
	}
	flag, ok = value.(bool)
	return flag, ok
}

func (p Path) readComplex(value any) (Object, error) {
	if text, ok := value.(string); ok && len(p.Scalar()) > len(p) { // Entra sends a manager as a bare id.
		value = Object{"value": text}
	}
	given, ok := value.(Object)
	if !ok {
		return nil, InvalidValue.Errorf("%s must be an object", p)
	}
	read := Object{}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		sub, ok := p.last().sub(key)
		if !ok {
			return nil, InvalidValue.Errorf("%s has no attribute %.200q", p, key)
		}
		if sub.Mutability == readOnly {
			continue
		}
		member, err := append(slices.Clip(p), sub).read(given[key])
		if err != nil {
			return nil, err
		}
		put(read, sub.Name, member)
	}
	if len(read) == 0 && len(given) > 0 && p.last().unbounded {
		return nil, InvalidValue.Errorf("each of %s needs a value", p)
	}
	return read, nil
}

// isUnassigned reports whether a value is one of those that SCIM counts as none.
func isUnassigned(value any) bool {
	switch value := value.(type) {
	case []any:
		return len(value) == 0
	case Object:
		return len(value) == 0
	}
	return value == nil
}

// put sets a key, or removes it if the value is unassigned.
func put(o Object, key string, value any) {
	if isUnassigned(value) {
		delete(o, key)
	} else {
		o[key] = value
	}
}

// Clone returns a deep copy.
func Clone(o Object) Object {
	copied := make(Object, len(o))
	for key, value := range o {
		if value != nil {
			copied[key] = clone(value)
		}
	}
	return copied
}

func clone(value any) any {
	switch value := value.(type) {
	case Object:
		return Clone(value)
	case []any:
		copied := make([]any, len(value))
		for i, element := range value {
			copied[i] = clone(element)
		}
		return copied
	}
	return value
}

// Elements returns the objects in the value of a multi-valued attribute.
func Elements(value any) (elements []Object) {
	values, _ := value.([]any)
	for _, value := range values {
		if element, ok := value.(Object); ok {
			elements = append(elements, element)
		}
	}
	return elements
}

// Text returns the string at a key, or nothing.
func Text(o Object, key string) string {
	text, _ := o[key].(string)
	return text
}
