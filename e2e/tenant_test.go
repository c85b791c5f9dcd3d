package e2e

import (
	"fmt"
	"net/url"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// bcryptHash spares most creates an argon2 run, which is slow under the race detector.
const bcryptHash = "$2a$04$ceT9k/7Vu.ifCjgFGHUg4uVbvpKnpYP7KBYqvkXI867U8D.oppk3K"

// tenant is a test's own client. Its requests go to the first instance, under /api/client/ID,
// with a token of scope write.
type tenant struct {
	api.Client
	t                 *testing.T
	site              *rig.Installation
	id, keyID, secret string
}

var serial atomic.Int64

func unique(prefix string) string { return fmt.Sprint(prefix, serial.Add(1)) }

func anonymous(t *testing.T, site *rig.Installation) api.Client { return api.New(t, site.Instance(0)) }

func admin(t *testing.T, site *rig.Installation) api.Client {
	return anonymous(t, site).Under("/admin/v1").With("Authorization", "Bearer "+site.Credentials.AdminKey)
}

func newTenant(t *testing.T, site *rig.Installation) tenant {
	t.Helper()
	tn := tenant{t: t, site: site, id: unique("gym-")}
	created := admin(t, site).Post("/clients", `{"clientId":"`+tn.id+`"}`).Want(201)
	tn.keyID, tn.secret = created.Text("keyId"), created.Text("clientSecret")
	tn.Client = tn.as("ClientToken", tn.token(tn.secret))
	return tn
}

// run runs a subtest in the same tenant.
func (tn tenant) run(name string, test func(tn tenant)) {
	tn.t.Run(name, func(t *testing.T) {
		tn.t, tn.Client = t, tn.For(t)
		test(tn)
	})
}

// on returns the tenant's client for the nth instance.
func (tn tenant) on(n int) api.Client { return tn.On(tn.site.Instance(n)) }

// as returns a client that has only the given credential.
func (tn tenant) as(header, credential string) api.Client {
	return anonymous(tn.t, tn.site).Under("/api/client/"+tn.id).With(header, credential)
}

// admin returns a client for the admin routes under /clients/ID.
func (tn tenant) admin() api.Client { return admin(tn.t, tn.site).Under("/admin/v1/clients/" + tn.id) }

func (tn tenant) askToken(secret string) *api.Reply {
	tn.t.Helper()
	return anonymous(tn.t, tn.site).Post("/api/client/token", api.JSON(map[string]string{"clientId": tn.id, "clientSecret": secret}))
}

func (tn tenant) token(secret string) string {
	tn.t.Helper()
	return tn.askToken(secret).Want(200).Text("token")
}

func (tn tenant) newKey(scope string) (id, secret string) {
	tn.t.Helper()
	key := tn.admin().Post("/keys", `{"scope":"`+scope+`"}`).Want(201)
	return key.Text("keyId"), key.Text("clientSecret")
}

// newUser returns the body of a create. Each extra is a JSON member, such as `"height":170`.
func newUser(email string, extras ...string) string {
	body := fmt.Sprintf(`{"email":%s,"passwordHash":%q,"firstName":"Ada","lastName":"Quill"`, api.JSON(email), bcryptHash)
	for _, extra := range extras {
		body += "," + extra
	}
	return body + "}"
}

func newEmail() string { return unique("user") + "@example.com" }

// create adds a user and returns their path, /users/ID.
func (tn tenant) create(email string, extras ...string) string {
	tn.t.Helper()
	return "/users/" + tn.Post("/users", newUser(email, extras...)).Want(200).Text("uid")
}

// stream returns the name of the stream of the user at a path.
func (tn tenant) stream(user string) string { return "user/" + tn.id + user[len("/users"):] }

// query returns the path of a list with the given names and values.
func query(pairs ...string) string {
	values := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		values.Add(pair[0], pair[1])
	}
	return "/users?" + values.Encode()
}
