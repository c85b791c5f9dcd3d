package openapi

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Surface is one API: its routes, and how it words errors.
type Surface struct {
	Routes   []rest.Route
	Envelope rest.Envelope
	// Direct marks routes that are served outside rest.Server, and so have none of its errors.
	Direct bool
}

// Operation is an OpenAPI operation.
type Operation struct {
	Route       rest.Route            `json:"-"`
	ID          string                `json:"operationId"`
	Tags        []string              `json:"tags"`
	Summary     string                `json:"summary"`
	Description string                `json:"description,omitzero"`
	Security    []map[string][]string `json:"security"`
	Parameters  []schema.Parameter    `json:"parameters,omitzero"`
	RequestBody *Body                 `json:"requestBody,omitzero"`
	Responses   map[int]*Body         `json:"responses"`
}

// Body is an OpenAPI request body or response.
type Body struct {
	// name, if set, makes a response a component of the document.
	name        string
	Description string                      `json:"description,omitzero"`
	Required    bool                        `json:"required,omitzero"`
	Headers     map[string]schema.Parameter `json:"headers,omitzero"`
	Content     map[string]Media            `json:"content,omitzero"`
}

// Media is what a body holds in one media type.
type Media struct {
	Schema  *schema.Schema `json:"schema,omitzero"`
	Example jsontext.Value `json:"example,omitzero"`
}

func jsonType(route rest.Route) string { return cmp.Or(route.MediaType, "application/json") }

var pathVariable = regexp.MustCompile(`\{(\w+)\}`)

func (s Surface) describe(route rest.Route) Operation {
	o := Operation{
		Route:       route,
		ID:          route.ID,
		Tags:        []string{route.Tag},
		Summary:     route.Summary,
		Description: strings.TrimSpace(route.Auth.Description + " " + route.Description),
		Parameters:  parameters(route),
		Security:    []map[string][]string{},
		Responses:   map[int]*Body{},
	}
	if route.Auth.Optional {
		o.Security = append(o.Security, map[string][]string{})
	}
	for _, scheme := range route.Auth.Schemes {
		o.Security = append(o.Security, map[string][]string{scheme.ID: {}})
	}
	if in := route.Handler.InputSpec; in.Body != nil {
		o.RequestBody = &Body{
			Required: !in.BodyOptional,
			Content:  content(cmp.Or(in.Consumes, jsonType(route)), in.Body, route.Example.Request),
		}
	}

	o.Responses[cmp.Or(route.Status, http.StatusOK)] = success(route, route.Returns)
	for _, status := range s.errorStatuses(route) {
		sent, response := s.failure(route, status)
		if o.Responses[sent] == nil {
			o.Responses[sent] = response
		}
	}
	for status, description := range route.Responses {
		response := success(route, description)
		if status == http.StatusNotModified {
			response.Content = nil
		}
		if status >= http.StatusBadRequest {
			_, response = s.failure(route, status)
			response.name, response.Description = "", description
		}
		o.Responses[status] = response
	}
	return o
}

// parameters lists the path's variables first, in order, since generated clients take them so.
func parameters(route rest.Route) (all []schema.Parameter) {
	declared := slices.Concat(route.Handler.Params, route.Params, route.Auth.Params)
	for _, match := range pathVariable.FindAllStringSubmatch(route.Path, -1) {
		variable := schema.PathVar(match[1], "")
		for _, p := range declared {
			if p.In == variable.In && p.Name == variable.Name {
				variable = p
			}
		}
		all = append(all, variable)
	}
	all = append(all, slices.DeleteFunc(declared, func(p schema.Parameter) bool { return p.In == "path" })...)
	if takesIdempotencyKey(route) {
		all = append(all, idempotencyKey)
	}
	if route.IfMatch {
		all = append(all, ifMatch)
	}
	return all
}

func isWrite(route rest.Route) bool { return route.Method != http.MethodGet }

// takesIdempotencyKey reports whether a route is a write with a known caller, whose key it would be.
func takesIdempotencyKey(route rest.Route) bool {
	return isWrite(route) && len(route.Auth.Schemes) > 0 && !route.Auth.Optional && !route.NoIdempotency
}

func success(route rest.Route, description string) *Body {
	response := &Body{Description: description}
	response.addHeaders(requestID)
	if isWrite(route) && !route.NoPosition {
		response.addHeaders(position)
	}
	if takesIdempotencyKey(route) {
		response.addHeaders(replayed)
	}
	if route.ETag {
		response.addHeaders(etag)
	}
	response.addHeaders(route.Headers...)
	switch {
	case route.Handler.Output != nil:
		response.Content = content(jsonType(route), schema.Of(route.Handler.Output), route.Example.Response)
	case route.Produces != "":
		response.Content = content(route.Produces, nil, "")
	}
	return response
}

func content(mediaType string, s *schema.Schema, example string) map[string]Media {
	media := Media{Schema: s}
	if example != "" {
		media.Example = jsontext.Value(example)
	}
	return map[string]Media{mediaType: media}
}

func (b *Body) addHeaders(headers ...schema.Parameter) {
	if b.Headers == nil {
		b.Headers = map[string]schema.Parameter{}
	}
	for _, h := range headers {
		b.Headers[h.Name] = schema.Parameter{Description: h.Description, Required: h.Required, Schema: h.Schema}
	}
}
