package httpapi

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/httpapi/internal/hosted"
)

func TestEachRouteDeclaresWhatItRecords(t *testing.T) {
	declared, site := recordingsByRoute(), &hosted.Site{}
	listed := 0
	for _, routes := range recordings {
		for _, methods := range routes {
			listed += len(strings.Fields(methods))
		}
	}
	if listed != len(declared) {
		t.Error("recordings.go lists a route twice")
	}
	for _, s := range append(apiSurfaces(Config{}, nil, site), hostedSurface(Config{}, nil, site), consoleSurface(Config{}, nil)) {
		for _, route := range s.routes {
			name := route.Method + " " + route.Path
			if _, ok := declared[name]; !ok {
				t.Errorf("say in recordings.go what the access log gets from %s", name)
			}
			delete(declared, name)
		}
	}
	for name := range declared {
		t.Errorf("recordings.go lists %s, which is no route", name)
	}
}
