package httpapi

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"
	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/httpapi/console"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/openapi"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// validate also checks each example against its schema, and that no operationId is used twice.
func validate(t *testing.T, d *openapi.Document) error {
	t.Helper()
	text, err := d.JSON()
	expect.NoError(t, err)
	loaded, err := openapi3.NewLoader().LoadFromData(text)
	expect.NoError(t, err)
	return loaded.Validate(t.Context())
}

func TestTheDocumentAndItsExamplesAreValid(t *testing.T) {
	expect.NoError(t, validate(t, describe()))
}

func TestAWrongExampleIsCaught(t *testing.T) {
	route := serviceRoutes(Config{})[0]
	route.Example.Response = `{"status": "fine"}`
	var d openapi.Document
	d.Add(openapi.Surface{Routes: []rest.Route{route}, Envelope: rest.PlainEnvelope, Direct: true})
	if validate(t, &d) == nil {
		t.Error("an example that breaks its schema passed")
	}
}

func TestEachRouteIsFullyDeclared(t *testing.T) {
	for _, o := range describe().Operations {
		route := o.Route
		if route.ID == "" || route.Summary == "" || route.Returns == "" {
			t.Errorf("%s %s needs an ID, a Summary and Returns", route.Method, route.Path)
		}
		if !slices.ContainsFunc(tags, func(tag openapi.Tag) bool { return tag.Name == route.Tag }) {
			t.Errorf("%s has the tag %q, which the document does not list", route.ID, route.Tag)
		}
		if route.Example.Request != "" && route.Handler.Body == nil {
			t.Errorf("%s has an example of a body that it does not read", route.ID)
		}
		removable := func(p schema.Property) bool { return p.Schema.OmitEmpty }
		merges := route.Method == http.MethodPatch && route.Tag != "scim" // SCIM has a form of patch of its own.
		if merges && !slices.ContainsFunc(route.Handler.Body.Properties, removable) {
			t.Errorf("the body of %s needs schema.MergePatch", route.ID)
		}
	}
}

func TestNoRouteIsMountedOutsideTheDocument(t *testing.T) {
	var documented, routed []string
	for _, o := range describe().Operations {
		documented = append(documented, o.Route.Method+" "+o.Route.Path)
	}
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	router := newRouter(Config{Health: struct{ Health }{}, Master: master}, nil)
	expect.NoError(t, router.Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error {
		path, err := route.GetPathTemplate()
		// The console's pages and the hosted ones are no API, and their access is tested apart.
		if err != nil || console.Covers(path) || strings.HasPrefix(path, hosted.Prefix) {
			return err
		}
		methods, err := route.GetMethods()
		for _, method := range methods {
			if method != http.MethodHead {
				routed = append(routed, method+" "+path)
			}
		}
		return err
	}))
	slices.Sort(documented)
	slices.Sort(routed)
	if diff := cmp.Diff(documented, routed); diff != "" {
		t.Errorf("(-document +router):\n%s", diff)
	}
}
