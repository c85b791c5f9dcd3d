package access

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// The access table is filled by the files routes_*_test.go, one for each surface.
var (
	// access has a row for each route of the OpenAPI document.
	access = rows{}
	// credentials lists all that can be shown to a route.
	credentials []credential
	// fixtures are made once, and props anew for each request that may use them up.
	// Paths, bodies and credentials name either as {name}.
	fixtures, props = makers{}, makers{}
)

type (
	rows   map[string]row
	makers map[string]func(*scene) string
)

// row says whom a route serves, and gives a request that succeeds for them. The body of a GET is its query.
type row struct {
	audience audience
	status   int
	body     string
}

type credential struct {
	name, header, value string
	power               power
}

// power is a class of credentials that every route treats alike.
type power string

// none is the power of all that is not a valid credential.
const none power = "none"

// lesserPowers says what a power counts as on the routes that do not list it.
var lesserPowers = map[power]power{}

// audience maps a power to its refusal, or to zero if it is served. One that is absent gets a 401.
type audience map[power]int

var everyone audience

func serves(powers ...power) audience { return audience{}.and(powers...) }

func (a audience) and(powers ...power) audience { return a.refusing(0, powers...) }

func (a audience) refusing(status int, powers ...power) audience {
	a = maps.Clone(a)
	for _, p := range powers {
		a[p] = status
	}
	return a
}

func (a audience) refusal(p power) int {
	if status, listed := a[p]; listed || a == nil {
		return status
	}
	if lesser, ok := lesserPowers[p]; ok {
		return a.refusal(lesser)
	}
	return 401
}

// scene is the tenant under test, another one, and what has been made in them so far.
type scene struct {
	kit.Tenant
	other           kit.Tenant
	issuer          *oidctest.Issuer
	fixtures, props map[string]string
}

func newScene(t *testing.T, site *rig.Installation) *scene {
	tn := kit.NewTenant(t, site).Configure(`{"selfSignUp":true,"anonymousAccounts":true,"signUpsPerAddress":0,
		"codeSignIn":true,"selfService":"everyone"}`)
	other := kit.NewTenant(t, site).Configure(`{"selfService":"everyone"}`)
	return &scene{Tenant: tn, other: other, issuer: tn.NewIssuer(), fixtures: map[string]string{}, props: map[string]string{}}
}

// in returns the scene for a subtest.
func (s scene) in(t *testing.T) *scene {
	s.T, s.Client, s.other.T, s.other.Client = t, s.For(t), t, s.other.For(t)
	return &s
}

// fresh returns the scene with no props yet.
func (s scene) fresh() *scene {
	s.props = map[string]string{}
	return &s
}

// get returns a fixture or a prop, which it makes on first use.
func (s *scene) get(name string) string {
	made, maker, where := s.props, props[name], s
	if maker == nil {
		made, maker, where = s.fixtures, fixtures[name], s.fresh()
	}
	if maker == nil {
		s.T.Fatalf("nothing makes {%s}", name)
	}
	if _, ok := made[name]; !ok {
		made[name] = maker(where)
	}
	return made[name]
}

var placeholder = regexp.MustCompile(`\{\w+\}`)

func (s *scene) fill(template string) string {
	return placeholder.ReplaceAllStringFunc(template, func(name string) string { return s.get(strings.Trim(name, "{}")) })
}

// aim makes all that a route's request with a credential needs.
func (s *scene) aim(route string, c credential) (client api.Client, method, path, body string) {
	method, path, _ = strings.Cut(route, " ")
	path, body, client = s.fill(path), s.fill(access[route].body), s.Visitor().With(c.header, s.fill(c.value))
	if method == "GET" && body != "" {
		path, body = path+"?"+body, ""
	}
	if strings.HasPrefix(body, "--"+kit.Boundary) {
		client = client.With("Content-Type", kit.MultipartType)
	}
	return client, method, path, body
}

// request is ready to be sent by someone, and should get a status.
type request struct {
	who                string
	client             api.Client
	method, path, body string
	want               int
}

func (s *scene) request(route string, c credential, want int) request {
	r := request{who: c.name, want: want}
	r.client, r.method, r.path, r.body = s.aim(route, c)
	return r
}

func (r request) send(t *testing.T) {
	client := r.client.For(t)
	if r.want == 200 && strings.HasSuffix(r.path, "/stream") {
		client.Listen(r.path).Close()
	} else if reply := client.Do(r.method, r.path, r.body); reply.Status != r.want {
		t.Errorf("%s: %v\nwant status %d", r.who, reply, r.want)
	}
}

func TestEveryRouteHasAnAccessRow(t *testing.T) {
	kit.Same(t, "the routes of the access table", api.Routes(), slices.Sorted(maps.Keys(access)))
}

func TestEveryRouteWithEveryCredential(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	for _, c := range credentials {
		s.fill(c.value)
	}
	time.Sleep(kit.SettingsDelay) // for the keys that were revoked
	refused := map[string][]request{}
	for route, row := range access {
		for _, c := range credentials {
			if status := row.audience.refusal(c.power); status != 0 {
				refused[route] = append(refused[route], s.request(route, c, status))
			}
		}
	}
	s.refuses(refused)

	// Reads go first, as many of them cost in proportion to what the writes leave behind.
	var gets, others []string
	for route := range access {
		if strings.HasPrefix(route, "GET ") {
			gets = append(gets, route)
		} else {
			others = append(others, route)
		}
	}
	for _, route := range slices.Concat(gets, others) {
		t.Run("serves "+route, func(t *testing.T) {
			s, row, tried := s.in(t), access[route], map[power]bool{}
			if route == revokeSigningKeys {
				s = newScene(t, rig.New(t, 1))
			}
			for _, c := range credentials {
				// Some open routes hash a password, so one credential stands for all of its power.
				if row.audience.refusal(c.power) != 0 || row.audience == nil && tried[c.power] {
					continue
				}
				if tried[c.power] = true; !strings.HasPrefix(route, "GET ") {
					s = s.fresh()
				}
				s.request(route, c, row.status).send(t)
			}
		})
	}
}

// refuses sends the requests of each route, and checks that they change nothing. What the API shows of the tenant takes
// a request for each user, so it is compared once. The tenant's log is compared after each route.
func (s *scene) refuses(byRoute map[string][]request) {
	held := s.changes()
	logRoot := func(s *scene) string { return s.Get("/audit/checkpoint").Want(200).Text("root") }
	root := logRoot(s)
	for route, requests := range byRoute {
		s.T.Run("refuses "+route, func(t *testing.T) {
			for _, r := range requests {
				r.send(t)
			}
			before := root
			root = logRoot(s.in(t))
			kit.Same(t, "the root of the tenant's log", before, root)
		})
	}
	kit.Same(s.T, "what the tenant holds", held, s.changes())
}

// changes returns all that shows a write to the tenant, or to the user whom the requests are about.
func (s *scene) changes() []any {
	me := s.Bearer(s.get("accessToken"))
	all := []any{s.Snapshot(), s.Get("/accounts?limit=1000").Want(200).At(""), s.Get(s.fill("/accounts/{userId}")).Want(200).At("")}
	for _, path := range []string{"/api/profile", "/api/user/sessions", "/account/access", "/account/keys"} {
		all = append(all, me.Get(path).Want(200).At(""))
	}
	return all
}

// notIDs removes the variables of a path that mean the same in every tenant.
var notIDs = strings.NewReplacer("{collection}", "", "{resourceType}", "", "{schemaId}", "")

func TestNoRouteReachesAnotherTenantsIDs(t *testing.T) {
	site := rig.Shared(t)
	owner := newScene(t, site)
	for route, row := range access {
		method, path, _ := strings.Cut(route, " ")
		if _, rest, _ := strings.Cut(path, "{clientId}"); !strings.Contains(notIDs.Replace(rest), "{") {
			continue
		}
		t.Run(route, func(t *testing.T) {
			owner := owner.in(t)
			path, body, client := owner.fill(strings.Replace(path, "{clientId}", owner.other.ID, 1)), owner.fill(row.body), owner.other.Client
			if strings.HasPrefix(path, "/admin/") {
				client = owner.Admin()
			}
			if strings.HasPrefix(path, "/scim/") {
				client = owner.other.Bearer(owner.other.Secret)
			}
			owner.UnchangedBy(func() { client.Under("").Do(method, path, body).Want(404) })
		})
	}
}
