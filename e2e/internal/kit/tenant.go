package kit

import (
	"fmt"
	"net/url"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// Refreshed returns the tenant with a client for the server's latest start.
func Refreshed(tn Tenant) Tenant {
	tn.Client = tn.As("ClientToken", tn.Token(tn.Secret))
	return tn
}

// SettingsDelay is how long a revocation or a changed setting may take to reach every instance.
const SettingsDelay = time.Second

// BcryptHash spares most creates an argon2 run, which is slow under the race detector.
const BcryptHash = "$2a$04$ceT9k/7Vu.ifCjgFGHUg4uVbvpKnpYP7KBYqvkXI867U8D.oppk3K"

// Tenant is a test's own client. Its requests go to the first instance, under /api/client/ID,
// with a token of scope write.
type Tenant struct {
	api.Client
	T                 *testing.T
	Site              *rig.Installation
	ID, KeyID, Secret string
}

var serial atomic.Int64

// Unique returns the prefix with a number that no other call gives.
func Unique(prefix string) string { return fmt.Sprint(prefix, serial.Add(1)) }

// Anonymous returns a client of the first instance that has no credential.
func Anonymous(t *testing.T, site *rig.Installation) api.Client { return api.New(t, site.Instance(0)) }

// Admin returns a client for the routes under /admin/v1.
func Admin(t *testing.T, site *rig.Installation) api.Client {
	return Anonymous(t, site).Under("/admin/v1").With("Authorization", "Bearer "+site.Credentials.AdminKey)
}

// NewTenant creates a tenant, and gets a token with its first key.
func NewTenant(t *testing.T, site *rig.Installation) Tenant {
	t.Helper()
	tn := Tenant{T: t, Site: site, ID: Unique("gym-")}
	created := Admin(t, site).Post("/clients", `{"clientId":"`+tn.ID+`"}`).Want(201)
	tn.KeyID, tn.Secret = created.Text("keyId"), created.Text("clientSecret")
	tn.Client = tn.As("ClientToken", tn.Token(tn.Secret))
	return tn
}

// Run runs a subtest in the same tenant.
func (tn Tenant) Run(name string, test func(tn Tenant)) {
	tn.T.Run(name, func(t *testing.T) {
		tn.T, tn.Client = t, tn.For(t)
		test(tn)
	})
}

// OnInstance returns the tenant's client for the nth instance.
func (tn Tenant) OnInstance(n int) api.Client { return tn.On(tn.Site.Instance(n)) }

// As returns a client that has only the given credential.
func (tn Tenant) As(header, credential string) api.Client {
	return Anonymous(tn.T, tn.Site).Under("/api/client/"+tn.ID).With(header, credential)
}

// Admin returns a client for the admin routes under /clients/ID.
func (tn Tenant) Admin() api.Client { return Admin(tn.T, tn.Site).Under("/admin/v1/clients/" + tn.ID) }

// AskToken requests a partner token.
func (tn Tenant) AskToken(secret string) *api.Reply {
	tn.T.Helper()
	return Anonymous(tn.T, tn.Site).Post("/api/client/token", api.JSON(map[string]string{"clientId": tn.ID, "clientSecret": secret}))
}

// Token trades a secret for a partner token.
func (tn Tenant) Token(secret string) string {
	tn.T.Helper()
	return tn.AskToken(secret).Want(200).Text("token")
}

// NewKey issues a key of a scope.
func (tn Tenant) NewKey(scope string) (id, secret string) {
	tn.T.Helper()
	key := tn.Admin().Post("/keys", `{"scope":"`+scope+`"}`).Want(201)
	return key.Text("keyId"), key.Text("clientSecret")
}

// NewUser returns the body of a create. Each extra is a JSON member, such as `"height":170`.
func NewUser(email string, extras ...string) string {
	body := fmt.Sprintf(`{"email":%s,"passwordHash":%q,"firstName":"Ada","lastName":"Quill"`, api.JSON(email), BcryptHash)
	for _, extra := range extras {
		body += "," + extra
	}
	return body + "}"
}

// NewEmail returns an unused address.
func NewEmail() string { return Unique("user") + "@example.com" }

// Create adds a user and returns their path, /users/ID.
func (tn Tenant) Create(email string, extras ...string) string {
	tn.T.Helper()
	return "/users/" + tn.Post("/users", NewUser(email, extras...)).Want(200).Text("uid")
}

// Stream returns the name of the stream of the user at a path.
func (tn Tenant) Stream(user string) string { return "user/" + tn.ID + user[len("/users"):] }

// Query returns the path of a list with the given names and values.
func Query(pairs ...string) string {
	values := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		values.Add(pair[0], pair[1])
	}
	return "/users?" + values.Encode()
}
