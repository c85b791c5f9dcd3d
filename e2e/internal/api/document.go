package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/rollbook/rollbook/httpapi"
)

func init() {
	openapi3filter.RegisterBodyDecoder("application/scim+json", openapi3filter.JSONBodyDecoder)
}

var document = sync.OnceValue(func() *openapi3.T {
	loader := openapi3.NewLoader()
	doc, err := loader.LoadFromData(httpapi.OpenAPI())
	if err == nil {
		err = doc.Validate(loader.Context)
	}
	if err != nil {
		panic(fmt.Errorf("the OpenAPI document: %w", err))
	}
	return doc
})

var router = sync.OnceValues(func() (routers.Router, error) { return gorillamux.NewRouter(document()) })

// foundRoutes holds a *routers.Route by method and path, as the router tries a regular expression for each operation.
var foundRoutes sync.Map

// findRoute returns nil for a request that the document has no route for.
func findRoute(request *http.Request) (*routers.Route, error) {
	key := request.Method + " " + request.URL.EscapedPath()
	if route, ok := foundRoutes.Load(key); ok {
		return route.(*routers.Route), nil
	}
	routes, err := router()
	if err != nil {
		return nil, err
	}
	request = request.Clone(request.Context())
	request.URL.Path = strings.TrimSuffix(request.URL.Path, "/")
	route, _, _ := routes.FindRoute(request) // Its only errors say that there is none.
	foundRoutes.Store(key, route)
	return route, nil
}

// Routes lists the document's operations, each as "METHOD /path/{parameter}".
func Routes() []string {
	var routes []string
	for path, item := range document().Paths.Map() {
		for method := range item.Operations() {
			routes = append(routes, method+" "+path)
		}
	}
	slices.Sort(routes)
	return routes
}

// Takes reports whether one of the Routes has a header among its parameters.
func Takes(route, header string) bool {
	return operation(route).Parameters.GetByInAndName(openapi3.ParameterInHeader, header) != nil
}

// TakesBody reports whether one of the Routes has a request body.
func TakesBody(route string) bool { return operation(route).RequestBody != nil }

// QueryParameters lists the names of the query parameters of one of the Routes.
func QueryParameters(route string) (names []string) {
	for _, parameter := range operation(route).Parameters {
		if parameter.Value.In == openapi3.ParameterInQuery {
			names = append(names, parameter.Value.Name)
		}
	}
	return names
}

func operation(route string) *openapi3.Operation {
	method, path, _ := strings.Cut(route, " ")
	return document().Paths.Value(path).GetOperation(method)
}

// conform returns how a reply departs from the document: by status, header or body.
func conform(request *http.Request, reply *Reply) error {
	if request.Method == http.MethodOptions && reply.Status == http.StatusNoContent {
		return nil // a CORS preflight
	}
	if strings.HasPrefix(request.URL.Path, "/oidc/") {
		return nil // An issuer's own discovery document describes it.
	}
	route, err := findRoute(request)
	if err != nil {
		return err
	}
	if route == nil {
		return conformUnrouted(reply)
	}
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
		Status:                 reply.Status,
		Header:                 reply.Header,
		Options:                &openapi3filter.Options{IncludeResponseStatus: true},
	}
	// A route that also gives JSON describes its stream or its CSV in words. See rest.Route.Produces.
	mediaType, _, _ := strings.Cut(reply.Header.Get("Content-Type"), ";")
	input.Options.ExcludeResponseBody = mediaType == "text/event-stream" || mediaType == "text/csv"
	return openapi3filter.ValidateResponse(request.Context(), input.SetBodyBytes(reply.Body))
}

func conformUnrouted(reply *Reply) error {
	if reply.Status != http.StatusNotFound && reply.Status != http.StatusMethodNotAllowed {
		return errors.New("the route is not in the document")
	}
	var body any
	if err := json.Unmarshal(reply.Body, &body); err != nil {
		return err
	}
	for name, schema := range document().Components.Schemas {
		if strings.HasSuffix(name, "Error") && schema.Value.VisitJSON(body) == nil {
			return nil
		}
	}
	return errors.New("the body is no surface's error")
}
