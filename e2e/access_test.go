package e2e

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// power is what a credential may do in the tenant under test. A route lists the powers it serves.
type power int

const (
	none    power = iota // no valid credential for this tenant
	audits               // a key of scope audit
	reads                // a key of scope read
	writes               // a key of scope write, or the admin key as AdminToken
	manages              // the admin key as a bearer token
)

// audience maps a power to its refusal; a power that is absent is served.
type audience map[power]int

var (
	everyone = audience{}
	readers  = audience{none: 401, manages: 401, audits: 403}
	writers  = audience{none: 401, manages: 401, audits: 403, reads: 403}
	admins   = audience{none: 401, audits: 401, reads: 401, writes: 401}
)

// access has a row for each route of the OpenAPI document: who is refused, and a request that succeeds for the rest.
var access = map[string]struct {
	refused audience
	status  int
	body    string
}{
	"GET /healthz":           {everyone, 200, ""},
	"GET /readyz":            {everyone, 200, ""},
	"GET /openapi.json":      {everyone, 200, ""},
	"POST /api/client/token": {everyone, 200, `{"clientId":"{clientId}","clientSecret":"{secret}"}`},

	"GET /api/client/{clientId}/users":                                {readers, 200, ""},
	"POST /api/client/{clientId}/users":                               {writers, 200, newUser("{unique}@example.com")},
	"GET /api/client/{clientId}/users/{userId}":                       {readers, 200, ""},
	"PATCH /api/client/{clientId}/users/{userId}":                     {writers, 200, `{"displayName":"{unique}"}`},
	"DELETE /api/client/{clientId}/users/{userId}":                    {writers, 200, ""},
	"PUT /api/client/{clientId}/users/{userId}/attributes":            {writers, 200, `{"a":"{unique}"}`},
	"GET /api/client/{clientId}/users/{userId}/records/{collection}":  {readers, 200, ""},
	"POST /api/client/{clientId}/users/{userId}/records/{collection}": {writers, 201, `{"a":1}`},

	"GET /admin/v1/clients":                            {admins, 200, ""},
	"POST /admin/v1/clients":                           {admins, 201, `{"clientId":"{unique}"}`},
	"GET /admin/v1/clients/{clientId}":                 {admins, 200, ""},
	"PATCH /admin/v1/clients/{clientId}":               {admins, 200, `{"name":"{unique}"}`},
	"GET /admin/v1/clients/{clientId}/keys":            {admins, 200, ""},
	"POST /admin/v1/clients/{clientId}/keys":           {admins, 201, `{"scope":"read"}`},
	"DELETE /admin/v1/clients/{clientId}/keys/{keyId}": {admins, 204, ""},
	"GET /admin/v1/mail":                               {admins, 200, ""},
}

type credential struct {
	name, header, value string
	power               power
}

// credentials returns every kind of credential that can be shown to a tenant.
func credentials(tn, other tenant) []credential {
	adminKey, token := tn.site.Credentials.AdminKey, tn.token(tn.secret)
	_, read := tn.newKey("read")
	_, audit := tn.newKey("audit")
	revokedID, revoked := tn.newKey("write")
	revokedToken := tn.token(revoked)
	tn.admin().Delete("/keys/"+revokedID, "").Want(204)
	time.Sleep(settingsDelay)
	return []credential{
		{"write token", "ClientToken", token, writes},
		{"write secret", "RevokableToken", tn.secret, writes},
		{"read token", "ClientToken", tn.token(read), reads},
		{"read secret", "RevokableToken", read, reads},
		{"audit token", "ClientToken", tn.token(audit), audits},
		{"audit secret", "RevokableToken", audit, audits},
		{"admin key as AdminToken", "AdminToken", adminKey, writes},
		{"admin key as bearer", "Authorization", "Bearer " + adminKey, manages},

		{"nothing", "X-Client-Id", tn.id, none},
		{"empty AdminToken", "AdminToken", "", none},
		{"empty bearer", "Authorization", "Bearer", none},
		{"wrong admin key", "AdminToken", adminKey + "x", none},
		{"wrong bearer", "Authorization", "Bearer " + adminKey[1:], none},
		{"revoked token", "ClientToken", revokedToken, none},
		{"revoked secret", "RevokableToken", revoked, none},
		{"another tenant's token", "ClientToken", other.token(other.secret), none},
		{"another tenant's secret", "RevokableToken", other.secret, none},
		{"token as secret", "RevokableToken", token, none},
		{"token as bearer", "Authorization", "Bearer " + token, none},
		{"secret as token", "ClientToken", tn.secret, none},
		{"secret as AdminToken", "AdminToken", tn.secret, none},
		{"secret as bearer", "Authorization", "Bearer " + tn.secret, none},
		{"admin key as token", "ClientToken", adminKey, none},
		{"admin key as secret", "RevokableToken", adminKey, none},
		{"customToken as token", "ClientToken", tn.Post("/users", newUser(newEmail())).Want(200).Text("customToken"), none},
	}
}

// aim fills in a route's path and body for a tenant, with things newly made in owner.
func aim(route string, tn, owner tenant) (method, path, body string) {
	values := []string{"{clientId}", tn.id, "{secret}", tn.secret, "{unique}", unique("new"), "/records/{collection}", plays}
	if strings.Contains(route, "{userId}") {
		user := owner.create(newEmail())
		owner.Post(user+plays, `{"score":1}`).Want(201)
		values = append(values, "/users/{userId}", user)
	}
	if strings.Contains(route, "{keyId}") {
		id, _ := owner.newKey("read")
		values = append(values, "{keyId}", id)
	}
	fill := strings.NewReplacer(values...).Replace
	method, path, _ = strings.Cut(route, " ")
	return method, fill(path), fill(access[route].body)
}

func TestEveryRouteHasAnAccessRow(t *testing.T) {
	same(t, "the routes of the access table", api.Routes(), slices.Sorted(maps.Keys(access)))
}

func TestEveryRouteWithEveryCredential(t *testing.T) {
	site := rig.Shared(t)
	tn := newTenant(t, site)
	all := credentials(tn, newTenant(t, site))
	for route, row := range access {
		tn.run(route, func(tn tenant) {
			try := func(c credential, want int, method, path, body string) {
				if reply := anonymous(tn.t, site).With(c.header, c.value).Do(method, path, body); reply.Status != want {
					tn.t.Errorf("%s: %v\nwant status %d", c.name, reply, want)
				}
			}
			method, path, body := aim(route, tn, tn)
			tn.unchangedBy(func() {
				for _, c := range all {
					if status, refused := row.refused[c.power]; refused {
						try(c, status, method, path, body)
					}
				}
			})
			for _, c := range all {
				if _, refused := row.refused[c.power]; !refused {
					if method != "GET" {
						method, path, body = aim(route, tn, tn)
					}
					try(c, row.status, method, path, body)
				}
			}
		})
	}
}

func TestNoRouteReachesAnotherTenantsIDs(t *testing.T) {
	site := rig.Shared(t)
	for route := range access {
		if _, rest, _ := strings.Cut(route, "{clientId}"); !strings.Contains(rest, "{") {
			continue
		}
		t.Run(route, func(t *testing.T) {
			tn, owner := newTenant(t, site), newTenant(t, site)
			method, path, body := aim(route, tn, owner)
			client := tn.Client
			if strings.HasPrefix(path, "/admin/") {
				client = tn.admin()
			}
			owner.unchangedBy(func() { client.Under("").Do(method, path, body).Want(404) })
		})
	}
}
