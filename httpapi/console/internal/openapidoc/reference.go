// Package openapidoc turns our OpenAPI document into flat lists for people to read.
package openapidoc

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Reference is the whole API.
type Reference struct {
	Description string
	Tags        []Tag
}

// Tag is a group of operations.
type Tag struct {
	Name, Description string
	Operations        []Operation `json:"-"`
}

// Operation is one method on one path.
type Operation struct {
	ID, Method, Path, Summary, Description string
	// Credentials lists the ways to authenticate, any one of which will do.
	Credentials []string
	Parameters  []Field
	Request     *Body
	Responses   []Body
}

// Body is a request or a response. Only a request and a success have Fields.
type Body struct {
	Status, Description, MediaType string
	Fields                         []Field
}

// Read returns the reference of a document.
func Read(text []byte) (Reference, error) {
	var d document
	if err := json.Unmarshal(text, &d); err != nil {
		return Reference{}, fmt.Errorf("read the OpenAPI document: %w", err)
	}
	for _, item := range d.Paths {
		if err := d.addPath(item.name, item.value); err != nil {
			return Reference{}, fmt.Errorf("read %s in the OpenAPI document: %w", item.name, err)
		}
	}
	return Reference{Description: d.Info.Description, Tags: d.Tags}, nil
}

func (d *document) addPath(route string, item ordered[json.RawMessage]) error {
	var shared []parameter
	if i := slices.IndexFunc(item, func(m member[json.RawMessage]) bool { return m.name == "parameters" }); i >= 0 {
		if err := json.Unmarshal(item[i].value, &shared); err != nil {
			return err
		}
		item = slices.Delete(item, i, i+1)
	}
	for _, method := range item {
		var o operation
		if err := json.Unmarshal(method.value, &o); err != nil {
			return err
		}
		i := slices.IndexFunc(d.Tags, func(t Tag) bool { return slices.Contains(o.Tags, t.Name) })
		if i < 0 {
			return fmt.Errorf("%s has no tag that the document lists", method.name)
		}
		o.Parameters = slices.Concat(shared, o.Parameters)
		d.Tags[i].Operations = append(d.Tags[i].Operations, d.describe(strings.ToUpper(method.name), route, o))
	}
	return nil
}

func (d *document) describe(method, route string, o operation) Operation {
	shown := Operation{ID: o.OperationID, Method: method, Path: route, Summary: o.Summary, Description: o.Description, Credentials: d.credentials(o)}
	for _, p := range o.Parameters {
		if p.Ref != "" {
			p = d.Components.Parameters[p.Ref.name()]
		}
		f := d.field(p.Name, p.Schema)
		f.In, f.Required, f.Description = p.In, p.Required, cmp.Or(p.Description, f.Description)
		shown.Parameters = append(shown.Parameters, f)
	}
	if o.RequestBody != nil {
		shown.Request = new(d.body("", *o.RequestBody))
	}
	for _, response := range o.Responses {
		shown.Responses = append(shown.Responses, d.body(response.name, response.value))
	}
	return shown
}

func (d *document) credentials(o operation) (ways []string) {
	if o.Security == nil {
		o.Security = d.Security
	}
	for _, alternative := range o.Security {
		if len(alternative) == 0 {
			ways = append(ways, "none")
		}
		for name := range alternative {
			if scheme := d.Components.SecuritySchemes[name]; scheme.Type == "http" {
				ways = append(ways, "Authorization: Bearer "+name)
			} else {
				ways = append(ways, scheme.Name+" "+scheme.In)
			}
		}
	}
	return ways
}

func (d *document) body(status string, b body) Body {
	if b.Ref != "" {
		b = d.Components.Responses[b.Ref.name()]
	}
	shown := Body{Status: status, Description: b.Description}
	if len(b.Content) > 0 && status < "300" {
		shown.MediaType, shown.Fields = b.Content[0].name, d.fields(b.Content[0].value.Schema, 0)
	}
	return shown
}
