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
	Depth                                int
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
	case s.OneOf != nil:
		name = "one of"
	case len(s.Enum) == 1 && s.Enum[0] == nil:
		return "null"
	}
	if s.Nullable {
		return name + " or null"
	}
	return name
}

// fields lists the members of an object, or of an array's items, each followed by its own.
func fields(s *schema.Schema, depth int) (all []Field) {
	if s == nil || depth > maxDepth {
		return nil
	}
	if s.Items != nil {
		return fields(s.Items, depth)
	}
	members := slices.Clone(s.Properties)
	for i, alternative := range s.OneOf {
		members = append(members, schema.Property{Name: fmt.Sprint("(option ", i+1, ")"), Schema: alternative})
	}
	for _, m := range members {
		f := newField(m.Name, m.Schema)
		f.Required, f.Depth = slices.Contains(s.Required, m.Name), depth
		all = append(append(all, f), fields(m.Schema, depth+1)...)
	}
	return all
}
