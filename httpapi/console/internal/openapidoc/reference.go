// Package openapidoc turns our OpenAPI document into flat lists for people to read.
package openapidoc

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/httpapi/internal/openapi"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Reference is the whole API.
type Reference struct {
	Description string
	Tags        []Tag
}

// Tag is a group of operations.
type Tag struct {
	Name, Description string
	Operations        []Operation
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
	Status                          int
	Description, MediaType, Example string
	Fields                          []Field
}

// New returns the reference of a document.
func New(d *openapi.Document) (Reference, error) {
	reference := Reference{Description: d.Description}
	for _, tag := range d.Tags {
		shown := Tag{Name: tag.Name, Description: tag.Description}
		for _, o := range d.Operations {
			if o.Route.Tag != tag.Name {
				continue
			}
			operation, err := newOperation(o)
			if err != nil {
				return Reference{}, fmt.Errorf("describe %s: %w", o.ID, err)
			}
			shown.Operations = append(shown.Operations, operation)
		}
		reference.Tags = append(reference.Tags, shown)
	}
	return reference, nil
}

func newOperation(o openapi.Operation) (Operation, error) {
	shown := Operation{
		ID: o.ID, Method: o.Route.Method, Path: o.Route.Path,
		Summary: o.Summary, Description: o.Description, Credentials: credentials(o.Route.Auth),
	}
	for _, p := range o.Parameters {
		f := newField(p.Name, p.Schema)
		f.In, f.Required, f.Description = p.In, p.Required, cmp.Or(p.Description, f.Description)
		shown.Parameters = append(shown.Parameters, f)
	}
	if o.RequestBody != nil {
		request, err := newBody(0, o.RequestBody)
		if err != nil {
			return Operation{}, err
		}
		shown.Request = &request
	}
	for _, status := range slices.Sorted(maps.Keys(o.Responses)) {
		response, err := newBody(status, o.Responses[status])
		if err != nil {
			return Operation{}, err
		}
		shown.Responses = append(shown.Responses, response)
	}
	return shown, nil
}

func credentials(auth rest.Auth) (names []string) {
	if auth.Optional {
		names = append(names, "none")
	}
	for _, scheme := range auth.Schemes {
		if scheme.Type == "http" {
			names = append(names, "Authorization: Bearer "+scheme.ID)
		} else {
			names = append(names, scheme.Name+" "+scheme.In)
		}
	}
	return names
}

func newBody(status int, b *openapi.Body) (Body, error) {
	shown := Body{Status: status, Description: b.Description}
	if status >= http.StatusMultipleChoices {
		return shown, nil
	}
	for mediaType, media := range b.Content { // There is at most one.
		shown.MediaType, shown.Fields = mediaType, fields(media.Schema, 0)
		if media.Example != nil {
			var indented bytes.Buffer
			if err := json.Indent(&indented, media.Example, "", "  "); err != nil {
				return Body{}, err
			}
			shown.Example = indented.String()
		}
	}
	return shown, nil
}
