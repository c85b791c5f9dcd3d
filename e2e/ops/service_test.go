package ops

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi"
)

func TestServiceRoutes(t *testing.T) {
	visitor := kit.Anonymous(t, rig.Shared(t))
	visitor.Get("/healthz").Want(200).Is(`{"status":"ok"}`)
	visitor.Get("/readyz").Want(200).Is(`{"status":"ready"}`)
	visitor.Get("/openapi.json").Want(200).Is(string(httpapi.OpenAPI()))

	visitor.Get("/nowhere").Want(404)
	visitor.Get("/api/client/token").Want(405).HasHeader("Allow", "POST")
	allowed := strings.Split(visitor.Put("/api/client/x/users/y", `{}`).Want(405).Header.Get("Allow"), ", ")
	allowed = slices.DeleteFunc(allowed, func(method string) bool { return method == "HEAD" })
	kit.Same(t, "Allow", []string{"DELETE", "GET", "PATCH"}, slices.Sorted(slices.Values(allowed)))
}

func TestRequestsAreLoggedUnderTheirID(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	// The document's pattern for the header checks that these are replaced.
	tn.With("X-Request-Id", `two "words"`).Get("/users").Want(200)
	tn.With("X-Request-Id", strings.Repeat("x", 65)).Get("/users").Want(200)

	id := kit.Unique("trace_1.")
	tn.With("X-Request-Id", id).Get("/users/nobody").Want(404).HasHeader("X-Request-Id", id)
	type entry struct {
		Msg, RequestID, Method, Route string
		Status                        int
	}
	var got entry
	rig.Eventually(t, "the request is logged", func() bool {
		for line := range strings.Lines(tn.Site.Instance(0).Log()) {
			if strings.Contains(line, id+`"`) && json.Unmarshal([]byte(line), &got) == nil && got.Msg == "request" {
				return true
			}
		}
		return false
	})
	kit.Same(t, "the log line", entry{"request", id, "GET", "/api/client/{clientId}/users/{userId}", 404}, got)
}
