// Package schema describes JSON values as OpenAPI 3.0 does. The schema of a reply is derived from its Go type,
// and that of a request from its reader in package input. Options add what neither can say.
//
// The libraries that derive schemas need a tagged struct for each request. Ours are read field by field, to tell
// absent from null and to report every problem at once, and replies hold domain types that carry no such tags.
package schema

import (
	"reflect"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Schema is an OpenAPI schema object. It holds its parts themselves, never references to them.
type Schema struct {
	// Name, if set, makes the schema a component of the document. Generated clients name their types after it.
	Name        string `json:"-"`
	Type        string `json:"type,omitzero"`
	Format      string `json:"format,omitzero"`
	Description string `json:"description,omitzero"`
	Pattern     string `json:"pattern,omitzero"`
	Nullable    bool   `json:"nullable,omitzero"`
	// OmitEmpty keeps a generated Go client from sending null for a field that its caller left out.
	OmitEmpty bool  `json:"x-omitempty,omitzero"`
	Enum      []any `json:"enum,omitzero"`
	Default   any   `json:"default,omitzero"`
	Example   any   `json:"example,omitzero"`

	MinLength     *int `json:"minLength,omitzero"`
	MaxLength     *int `json:"maxLength,omitzero"`
	Minimum       *int `json:"minimum,omitzero"`
	Maximum       *int `json:"maximum,omitzero"`
	MinItems      *int `json:"minItems,omitzero"`
	MaxItems      *int `json:"maxItems,omitzero"`
	MinProperties *int `json:"minProperties,omitzero"`
	MaxProperties *int `json:"maxProperties,omitzero"`

	Required   []string   `json:"required,omitempty"`
	Properties Properties `json:"properties,omitzero"`
	// AdditionalProperties is a bool or a *Schema.
	AdditionalProperties any       `json:"additionalProperties,omitzero"`
	Items                *Schema   `json:"items,omitzero"`
	OneOf                []*Schema `json:"oneOf,omitzero"`

	// neverNull exempts a field from MergePatch.
	neverNull bool
}

// Properties are the fields of an object, in the order of their declaration.
type Properties []Property

// Property is one field of an object.
type Property struct {
	Name   string
	Schema *Schema
}

// MarshalJSONTo writes the properties as one object.
func (properties Properties) MarshalJSONTo(to *jsontext.Encoder) error {
	if err := to.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for _, p := range properties {
		if err := to.WriteToken(jsontext.String(p.Name)); err != nil {
			return err
		}
		if err := json.MarshalEncode(to, p.Schema); err != nil {
			return err
		}
	}
	return to.WriteToken(jsontext.EndObject)
}

// With returns a copy with the options applied. A copy that differs from a named schema loses the name.
func (s *Schema) With(options ...Option) *Schema {
	changed := *s
	changed.Enum = slices.Clone(s.Enum)
	changed.Required = slices.Clone(s.Required)
	changed.Properties = slices.Clone(s.Properties)
	for _, apply := range options {
		apply(&changed)
	}
	if s.Name != "" && changed.Name == s.Name && !reflect.DeepEqual(&changed, s) {
		changed.Name = ""
	}
	return &changed
}

// Parameter is an OpenAPI parameter or, without Name and In, a response header.
type Parameter struct {
	Name        string  `json:"name,omitzero"`
	In          string  `json:"in,omitzero"`
	Description string  `json:"description,omitzero"`
	Required    bool    `json:"required,omitzero"`
	Schema      *Schema `json:"schema"`
}

// Header returns an optional header that holds text.
func Header(name, description string, options ...Option) Parameter {
	return Parameter{Name: name, In: "header", Description: description, Schema: String(options...)}
}

// PathVar returns a variable of a path.
func PathVar(name, description string, options ...Option) Parameter {
	return Parameter{Name: name, In: "path", Description: description, Required: true, Schema: String(options...)}
}

// AsRequired returns the parameter as one that is always there.
func (p Parameter) AsRequired() Parameter {
	p.Required = true
	return p
}

// String returns the schema of a string.
func String(options ...Option) *Schema { return (&Schema{Type: "string"}).With(options...) }

// Object returns the schema of an object with any fields.
func Object(options ...Option) *Schema {
	return (&Schema{Type: "object", AdditionalProperties: true}).With(options...)
}
