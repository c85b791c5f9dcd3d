package openapidoc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// deepest also ends the listing of a schema that holds itself.
const deepest = 4

// Field is a parameter, or a member of a JSON object at some Depth.
type Field struct {
	Name, In, Type, Description, Default string
	Values                               []string
	Required                             bool
	Depth                                int
}

// resolve follows references, and joins the parts of an allOf.
func (d *document) resolve(s *schema) schema {
	switch {
	case s == nil:
		return schema{}
	case s.Ref != "":
		return d.resolve(d.Components.Schemas[s.Ref.name()])
	}
	whole := *s
	for _, part := range s.AllOf {
		p := d.resolve(part)
		whole.Type, whole.Description = cmp.Or(whole.Type, p.Type), cmp.Or(whole.Description, p.Description)
		whole.Properties, whole.Required = slices.Concat(whole.Properties, p.Properties), slices.Concat(whole.Required, p.Required)
	}
	return whole
}

func (d *document) field(name string, of *schema) Field {
	s := d.resolve(of)
	f := Field{Name: name, Type: d.typeOf(s), Description: s.Description, Default: string(s.Default)}
	for _, allowed := range s.Enum {
		f.Values = append(f.Values, strings.Trim(string(allowed), `"`))
	}
	return f
}

func (d *document) typeOf(s schema) string {
	name := cmp.Or(s.Format, s.Type, "any")
	if s.Items != nil {
		name = "array of " + d.typeOf(d.resolve(s.Items))
	} else if s.OneOf != nil {
		name = "one of"
	}
	if s.Nullable {
		return name + " or null"
	}
	return name
}

// fields lists the members of an object, or of an array's items, each followed by its own.
func (d *document) fields(of *schema, depth int) (all []Field) {
	s := d.resolve(of)
	if depth > deepest {
		return nil
	}
	if s.Items != nil {
		return d.fields(s.Items, depth)
	}
	members := slices.Clone(s.Properties)
	for i, alternative := range s.OneOf {
		members = append(members, member[*schema]{fmt.Sprint("(option ", i+1, ")"), alternative})
	}
	for _, m := range members {
		f := d.field(m.name, m.value)
		f.Required, f.Depth = slices.Contains(s.Required, m.name), depth
		all = append(append(all, f), d.fields(m.value, depth+1)...)
	}
	return all
}
