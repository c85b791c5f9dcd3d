package httpapi

import (
	"testing"

	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func TestEachRouteDeclaresWhatItRecords(t *testing.T) {
	site := &hosted.Site{}
	for _, s := range append(apiSurfaces(Config{}, nil, site), hostedSurface(Config{}, nil, site), consoleSurface(Config{}, nil)) {
		for _, route := range s.routes {
			if route.Records == (rest.Recording{}) {
				t.Errorf("say in Records what the access log gets from %s %s", route.Method, route.Path)
			}
		}
	}
}
