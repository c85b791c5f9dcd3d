package httpapi

import (
	"net/http"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"
	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/httpapi/console"
	"github.com/rollbook/rollbook/httpapi/openapi"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

func TestTheRouterAndOpenAPIListTheSameRoutes(t *testing.T) {
	document, err := openapi3.NewLoader().LoadFromData(openapi.Document())
	if err != nil {
		t.Fatal(err)
	}
	var documented, routed []string
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			if method != http.MethodHead {
				documented = append(documented, method+" "+path)
			}
		}
	}

	master, err := masterkey.Parse(masterkey.Generate())
	if err != nil {
		t.Fatal(err)
	}
	router := newRouter(Config{Master: master, Health: struct{ Health }{}}, nil)
	err = router.Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error {
		path, err := route.GetPathTemplate()
		if err != nil || console.Covers(path) { // The console's pages are no API, and have an access table of their own.
			return err
		}
		methods, err := route.GetMethods()
		for _, method := range methods {
			if method != http.MethodHead {
				routed = append(routed, method+" "+path)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}

	slices.Sort(documented)
	slices.Sort(routed)
	if diff := cmp.Diff(documented, routed); diff != "" {
		t.Errorf("(-openapi +router):\n%s", diff)
	}
}
