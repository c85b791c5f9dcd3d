package openapidoc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// maxDepth is the deepest level that the reference indents.
const maxDepth = 4

// Field is a parameter, or a member of a JSON object at some Depth.
type Field struct {
	Name, In, Type, Description, Default string
	Values, Limits                       []string
	Required                             bool
	// Unless names the fields that may stand in for a required one.
	Unless []string
	Depth  int
}

func newField(name string, s *schema.Schema) Field {
	f := Field{Name: name, Type: typeOf(s), Description: s.Description, Limits: limits(s)}
	if s.Default != nil {
		f.Default = fmt.Sprint(s.Default)
	}
	for _, allowed := range s.Enum {
		if allowed != nil {
			f.Values = append(f.Values, fmt.Sprint(allowed))
		}
	}
	return f
}

func typeOf(s *schema.Schema) string {
	name := cmp.Or(s.Format, s.Type, "any")
	switch {
	case s.Items != nil:
		name = "array of " + typeOf(s.Items)
	case s.OneOf != nil && exclusiveFields(s) == nil:
		name = "one of"
	case len(s.Enum) == 1 && s.Enum[0] == nil:
		return "null"
	}
	if s.Nullable {
		return name + " or null"
	}
	return name
}

// exclusiveFields returns the fields of which exactly one is required, where that is all that a oneOf says.
func exclusiveFields(s *schema.Schema) (names []string) {
	for _, alternative := range s.OneOf {
		if len(alternative.Required) != 1 || alternative.Type != "" || alternative.Properties != nil {
			return nil
		}
		names = append(names, alternative.Required[0])
	}
	return names
}

// fields lists the members of an object, or of an array's items, each followed by its own.
func fields(s *schema.Schema, depth int) (all []Field) {
	if s == nil || depth > maxDepth {
		return nil
	}
	if s.Items != nil {
		return fields(s.Items, depth)
	}
	members, exclusive := slices.Clone(s.Properties), exclusiveFields(s)
	if exclusive == nil {
		for i, alternative := range s.OneOf {
			members = append(members, schema.Property{Name: fmt.Sprint("(option ", i+1, ")"), Schema: alternative})
		}
	}
	for _, m := range members {
		f := newField(m.Name, m.Schema)
		f.Required, f.Depth = slices.Contains(s.Required, m.Name), depth
		if i := slices.Index(exclusive, m.Name); i >= 0 {
			f.Required, f.Unless = true, slices.Concat(exclusive[:i], exclusive[i+1:])
		}
		all = append(append(all, f), fields(m.Schema, depth+1)...)
	}
	return all
}
