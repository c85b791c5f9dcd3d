// Package openapi makes the OpenAPI document from the declarations of the routes.
package openapi

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Document describes the whole API.
type Document struct {
	Description string
	Tags        []Tag
	// Operations are in the order of their declaration.
	Operations []Operation
}

// Tag is a group of operations.
type Tag struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// Add describes the routes of a surface.
func (d *Document) Add(s Surface) {
	for _, route := range s.Routes {
		d.Operations = append(d.Operations, s.describe(route))
	}
}

// JSON returns the document in OpenAPI 3.0.
func (d *Document) JSON() ([]byte, error) {
	paths := map[string]map[string]Operation{}
	schemes := map[string]rest.Scheme{}
	for _, o := range d.Operations {
		path, method := o.Route.Path, strings.ToLower(o.Route.Method)
		if paths[path] == nil {
			paths[path] = map[string]Operation{}
		}
		if _, taken := paths[path][method]; taken {
			return nil, fmt.Errorf("%s %s is declared twice", o.Route.Method, path)
		}
		paths[path][method] = o
		for _, scheme := range o.Route.Auth.Schemes {
			schemes[scheme.ID] = scheme
		}
	}
	shared := components{"schemas": {}, "responses": {}}
	pathsJSON, err := shared.marshal(paths)
	if err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		OpenAPI    string            `json:"openapi"`
		Info       map[string]string `json:"info"`
		Tags       []Tag             `json:"tags"`
		Paths      jsontext.Value    `json:"paths"`
		Components map[string]any    `json:"components"`
	}{
		OpenAPI: "3.0.3",
		Info:    map[string]string{"title": "Rollbook", "version": "1", "description": d.Description},
		Tags:    d.Tags,
		Paths:   pathsJSON,
		Components: map[string]any{
			"schemas":         shared["schemas"],
			"responses":       shared["responses"],
			"securitySchemes": schemes,
		},
	}, json.Deterministic(true))
}

// components holds the JSON of the named parts of a document, by kind and name.
type components map[string]map[string]jsontext.Value

// marshal writes a reference in place of each named schema or response, and keeps that as a component.
func (c components) marshal(value any) (jsontext.Value, error) {
	return json.Marshal(value, json.Deterministic(true), json.WithMarshalers(json.JoinMarshalers(
		json.MarshalToFunc(func(to *jsontext.Encoder, s *schema.Schema) error {
			return c.refer(to, "schemas", s.Name, s.With(schema.Named("")))
		}),
		json.MarshalToFunc(func(to *jsontext.Encoder, b *Body) error {
			unnamed := *b
			unnamed.name = ""
			return c.refer(to, "responses", b.name, unnamed)
		}),
	)))
}

func (c components) refer(to *jsontext.Encoder, kind, name string, unnamed any) error {
	if name == "" {
		return errors.ErrUnsupported // The library then marshals the value in place.
	}
	text, err := c.marshal(unnamed)
	if err != nil {
		return err
	}
	if earlier, ok := c[kind][name]; ok && !bytes.Equal(earlier, text) {
		return fmt.Errorf("two different %s are named %s: %s and %s", kind, name, earlier, text)
	}
	c[kind][name] = text
	return json.MarshalEncode(to, map[string]string{"$ref": "#/components/" + kind + "/" + name})
}
