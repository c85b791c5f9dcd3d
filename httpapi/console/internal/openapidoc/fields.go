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
	Values, Limits                       []string
	Required                             bool
	// Unless names the fields that may stand in for a required one.
	Unless []string
	Depth  int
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
	f := Field{Name: name, Type: d.typeOf(s), Description: s.Description, Limits: s.describe(), Default: string(s.Default)}
	for _, allowed := range s.Enum {
		f.Values = append(f.Values, strings.Trim(string(allowed), `"`))
	}
	return f
}

func (d *document) typeOf(s schema) string {
	name := cmp.Or(s.Format, s.Type, "any")
	if s.Items != nil {
		name = "array of " + d.typeOf(d.resolve(s.Items))
	} else if s.OneOf != nil && s.exclusiveFields() == nil {
		name = "one of"
	}
	if s.Nullable {
		return name + " or null"
	}
	return name
}

// exclusiveFields returns the fields of which exactly one is required, where that is all that a oneOf says.
func (s schema) exclusiveFields() (names []string) {
	for _, alternative := range s.OneOf {
		if len(alternative.Required) != 1 || alternative.Type != "" || alternative.Properties != nil {
			return nil
		}
		names = append(names, alternative.Required[0])
	}
	return names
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
	members, exclusive := slices.Clone(s.Properties), s.exclusiveFields()
	if exclusive == nil {
		for i, alternative := range s.OneOf {
			members = append(members, member[*schema]{fmt.Sprint("(option ", i+1, ")"), alternative})
		}
	}
	for _, m := range members {
		f := d.field(m.name, m.value)
		f.Required, f.Depth = slices.Contains(s.Required, m.name), depth
		if i := slices.Index(exclusive, m.name); i >= 0 {
			f.Required, f.Unless = true, slices.Concat(exclusive[:i], exclusive[i+1:])
		}
		all = append(append(all, f), d.fields(m.value, depth+1)...)
	}
	return all
}
