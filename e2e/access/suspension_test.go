package access

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/oidc"
	"github.com/rollbook/rollbook/httpapi/pages"
	"github.com/rollbook/rollbook/httpapi/pages/account"
)

// ofNoTenant lists the routes, other than the admin's, that a suspension does not touch.
var ofNoTenant = []string{
	"GET /healthz", "GET /readyz", "GET /openapi.json", "GET /.well-known/jwks.json",
	"POST /api/auth/logout", // with no session
	"GET /link/join",        // which only leads to a hosted page
}

// ownRequests returns a request for each power of the tenant's own that a route serves.
// They share their props, as none is to be used up.
func (s *scene) ownRequests(route string) (requests []request) {
	audience, tried := access[route].audience, map[power]bool{}
	for _, c := range credentials {
		isOutsider := strings.Contains(c.value, "{adminKey}") || strings.Contains(c.value, "{foreign")
		if audience == nil && c.name != "nothing" || audience.refusal(c.power) != 0 || isOutsider || tried[c.power] {
			continue
		}
		tried[c.power] = true
		requests = append(requests, s.request(route, c, http.StatusForbidden))
	}
	return requests
}

func TestEveryRouteRefusesASuspendedTenant(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	var requests []request
	for route := range access {
		if !slices.Contains(ofNoTenant, route) {
			requests = append(requests, s.ownRequests(route)...)
		}
	}
	console, admin := s.SignInToConsole(s.Secret), s.As("AdminToken", s.Site.Credentials.AdminKey)
	s.OnInstance(1).Get("/users").Want(200)
	s.Admin().Patch("", `{"suspended":true}`).Want(200).Has("suspended", "true")
	s.OnInstance(1).Get("/users").Want(403).Says("suspended")
	root := admin.Get("/audit/checkpoint").Want(200).Text("root")

	for n, r := range requests {
		reply := r.client.On(s.Site.Instance(n%2)).Do(r.method, r.path, r.body)
		if reply.Status != r.want || !strings.Contains(string(reply.Body), "is suspended") {
			t.Errorf("%s: %v\nwant a 403 that names the suspension", r.who, reply)
		}
	}
	for _, route := range slices.Concat(oidc.API{}.Routes(), pages.API{}.HostedRoutes(), account.API{}.Routes()) {
		path := placeholder.ReplaceAllString(strings.Replace(route.Path, "/oidc/{clientId}", "", 1), "x")
		page := s.NewBrowser().Send(kit.HostedForm{Action: path})
		if route.Method == http.MethodGet {
			page = s.NewBrowser().Open(path)
		}
		page.Shows(403, "is suspended")
	}
	s.Bearer(s.get("accessToken")).Post("/api/auth/logout", "").Want(403).Says("is suspended")
	console.Get("/users").Want(403).Says("is suspended")
	s.ConsoleVisitor().Post("/console", "clientId", s.ID, "key", s.Secret).Want(403).Says("is suspended")
	kit.Same(t, "the root of the tenant's log", root, admin.Get("/audit/checkpoint").Want(200).Text("root"))

	for route, row := range access {
		if strings.HasPrefix(route, "GET /api/client/") && row.audience.refusal(writes) == 0 {
			s.request(route, credential{"the admin", "AdminToken", "{adminKey}", writes}, row.status).send(t)
		}
	}
	s.Admin().Get("/export").Want(200)
	adminsConsole := s.SignInToConsole(s.Site.Credentials.AdminKey)
	adminsConsole.Get("/settings").Want(200).Says("This tenant is suspended", "Resume tenant")
	adminsConsole.Get("/console/tenants").Want(200).Says("Suspended")
	s.other.Get("/users").Want(200)

	adminsConsole.Post("/resume").Want(303)
	s.OnInstance(1).Get("/users").Want(200)
	s.Bearer(s.get("accessToken")).Get("/api/profile").Want(200)
	s.ConfirmReset(s.get("resetToken"), kit.Password).Want(200)
	console.Get("/users").Want(200)
}
