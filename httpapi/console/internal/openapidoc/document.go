package openapidoc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path"
)

// document is as much of OpenAPI 3.0 as the reference shows.
type document struct {
	Info       struct{ Description string }
	Tags       []Tag
	Security   []map[string]json.RawMessage
	Paths      ordered[ordered[json.RawMessage]]
	Components struct {
		Parameters      map[string]parameter
		Responses       map[string]body
		Schemas         map[string]*schema
		SecuritySchemes map[string]struct{ Type, In, Name string }
	}
}

type operation struct {
	OperationID, Summary, Description string
	Tags                              []string
	// Security is nil where the document's applies.
	Security    []map[string]json.RawMessage
	Parameters  []parameter
	RequestBody *body
	Responses   ordered[body]
}

type parameter struct {
	Ref                   ref `json:"$ref"`
	Name, In, Description string
	Required              bool
	Schema                *schema
}

// body is a request's or a response's.
type body struct {
	Ref         ref `json:"$ref"`
	Description string
	Content     ordered[struct{ Schema *schema }]
}

type schema struct {
	Ref                       ref `json:"$ref"`
	Type, Format, Description string
	Nullable                  bool
	Enum                      []json.RawMessage
	Default                   json.RawMessage
	Required                  []string
	Properties                ordered[*schema]
	Items                     *schema
	OneOf, AllOf              []*schema
	limits
}

// ref points at a component.
type ref string

func (r ref) name() string { return path.Base(string(r)) }

// ordered is a JSON object whose members keep the order in which they were written.
type ordered[V any] []member[V]

type member[V any] struct {
	name  string
	value V
}

func (o *ordered[V]) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		next := member[V]{name: fmt.Sprint(name)}
		if err := decoder.Decode(&next.value); err != nil {
			return err
		}
		*o = append(*o, next)
	}
	return nil
}
