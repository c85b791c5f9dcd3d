package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestCreateClient(t *testing.T) {
	site := rig.Shared(t)
	tn, operator := newTenant(t, site), admin(t, site)
	client := tn.admin().On(site.Instance(1)).Get("").Want(200)
	client.Is(fmt.Sprintf(`{"clientId":%q,"createdAt":%q,"tokenLifetimeSeconds":3600,"partnerRequestsPerMinute":0,
		"selfSignUp":false,"anonymousAccounts":false,
		"accessTokenLifetimeSeconds":3600,"cookieLifetimeSeconds":432000,"sessionLifetimeSeconds":2592000,
		"signUpsPerAddress":300,"mailsPerRecipient":3,"codesPerUser":10,"loginFailuresPerAccount":10,"loginFailuresPerAddress":100}`,
		tn.id, client.Text("createdAt")))

	all := operator.Get("/clients").Want(200)
	ids := all.Column("clients", "clientId")
	all.Has(fmt.Sprint("clients.", slices.Index(ids, tn.id)), string(client.Body))
	same(t, "the default client is listed", true, slices.Contains(ids, "default"))

	tn.unchangedBy(func() { operator.Post("/clients", `{"clientId":"`+tn.id+`"}`).Want(409) })
	tn.refuses(operator, "POST", "/clients",
		bad("no id", `{}`, "clientId"),
		bad("slash", `{"clientId":"a/b"}`, "clientId"),
		bad("dots", `{"clientId":".."}`, "clientId"),
		bad("too long", `{"clientId":"`+strings.Repeat("a", 65)+`"}`, "clientId"),
		bad("own secret", `{"clientId":"refused","clientSecret":"mine"}`, "clientSecret"),
	)
	operator.Get("/clients/refused").Want(404)

	body := `{"clientId":"` + unique("raced") + `"}`
	replies := atOnce(8, func(i int) *api.Reply { return operator.On(site.Instance(i)).Post("/clients", body) })
	same(t, "statuses", map[int]int{201: 1, 409: 7}, statuses(replies))
}

func TestClientSettings(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	tn.admin().Patch("", `{"name":"Harbour Gym","tokenLifetimeSeconds":60}`).Want(200)
	changed := tn.admin().Patch("", `{"partnerRequestsPerMinute":9000}`).Want(200).
		Has("name", `"Harbour Gym"`).Has("tokenLifetimeSeconds", "60").Has("partnerRequestsPerMinute", "9000")
	tn.admin().Get("").Want(200).Is(string(changed.Body))
	tn.refuses(tn.admin(), "PATCH", "",
		bad("no lifetime", `{"name":"Lost","tokenLifetimeSeconds":0}`, "tokenLifetimeSeconds"),
		bad("long lifetime", `{"tokenLifetimeSeconds":2592001}`, "tokenLifetimeSeconds"),
		bad("fraction", `{"partnerRequestsPerMinute":1.5}`, "partnerRequestsPerMinute"),
		bad("negative", `{"partnerRequestsPerMinute":-1}`, "partnerRequestsPerMinute"),
		bad("rename", `{"clientId":"other"}`, "clientId"),
	)
	tn.admin().Patch("", `{"name":null,"tokenLifetimeSeconds":null}`).Want(200).Lacks("name").Has("tokenLifetimeSeconds", "3600")

	// Whatever is accepted must not stop a projection or the limiter.
	tn.admin().Patch("", `{"partnerRequestsPerMinute":9007199254740993}`)
	tn.create(newEmail())
}

func TestClientKeys(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	key := tn.admin().Post("/keys", `{"scope":"READ","label":"Dashboard"}`).Want(201).Has("scope", `"read"`).Has("label", `"Dashboard"`)
	keys := tn.admin().Get("/keys").Want(200).Has("keys.0.scope", `"write"`).Has("keys.1.label", `"Dashboard"`)
	same(t, "keys", []string{tn.keyID, key.Text("keyId")}, keys.Column("keys", "keyId"))
	tn.refuses(tn.admin(), "POST", "/keys", bad("no scope", `{}`, "scope"), bad("unknown scope", `{"scope":"root"}`, "scope"))

	for _, id := range keys.Column("keys", "keyId") {
		tn.admin().Delete("/keys/"+id, "").Want(204)
		tn.admin().Delete("/keys/"+id, "").Want(404)
	}
	tn.admin().Get("/keys").Want(200).Is(`{"keys":[]}`)
}

func TestUnknownClients(t *testing.T) {
	operator := admin(t, rig.Shared(t))
	for _, client := range []string{"/clients/nobody", "/clients/a%00b", "/clients/" + strings.Repeat("x", 600)} {
		operator.Get(client).Want(404)
		operator.Patch(client, `{"name":"x"}`).Want(404)
		operator.Get(client + "/keys").Want(404)
		operator.Post(client+"/keys", `{"scope":"read"}`).Want(404)
		operator.Delete(client+"/keys/k", "").Want(404)
	}
}
