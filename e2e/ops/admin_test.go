package ops

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestCreateClient(t *testing.T) {
	site := rig.Shared(t)
	tn, operator := kit.NewTenant(t, site), kit.Admin(t, site)
	client := tn.Admin().On(site.Instance(1)).Get("").Want(200)
	client.Is(fmt.Sprintf(`{"clientId":%q,"createdAt":%q,"suspended":false,"tokenLifetimeSeconds":3600,"partnerRequestsPerMinute":0,
		"selfSignUp":false,"anonymousAccounts":false,"minPasswordLength":8,"codeSignIn":false,
		"accessTokenLifetimeSeconds":3600,"cookieLifetimeSeconds":432000,"sessionLifetimeSeconds":2592000,
		"signUpsPerAddress":300,"mailsPerRecipient":3,"codesPerUser":10,"loginFailuresPerAccount":10,"loginFailuresPerAddress":100}`,
		tn.ID, client.Text("createdAt")))

	all := operator.Get("/clients").Want(200)
	ids := all.Column("clients", "clientId")
	all.Has(fmt.Sprint("clients.", slices.Index(ids, tn.ID)), string(client.Body))
	kit.Same(t, "the default client is listed", true, slices.Contains(ids, "default"))

	tn.UnchangedBy(func() { operator.Post("/clients", `{"clientId":"`+tn.ID+`"}`).Want(409) })
	tn.Refuses(operator, "POST", "/clients",
		kit.Bad("no id", `{}`, "clientId"),
		kit.Bad("slash", `{"clientId":"a/b"}`, "clientId"),
		kit.Bad("dots", `{"clientId":".."}`, "clientId"),
		kit.Bad("too long", `{"clientId":"`+strings.Repeat("a", 65)+`"}`, "clientId"),
		kit.Bad("own secret", `{"clientId":"refused","clientSecret":"mine"}`, "clientSecret"),
	)
	operator.Get("/clients/refused").Want(404)

	body := `{"clientId":"` + kit.Unique("raced") + `"}`
	replies := kit.Concurrently(8, func(i int) *api.Reply { return operator.On(site.Instance(i)).Post("/clients", body) })
	kit.Same(t, "statuses", map[int]int{201: 1, 409: 7}, kit.Statuses(replies))
}

func TestClientSettings(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Admin().Patch("", `{"name":"Harbour Gym","tokenLifetimeSeconds":60}`).Want(200)
	changed := tn.Admin().Patch("", `{"partnerRequestsPerMinute":9000}`).Want(200).
		Has("name", `"Harbour Gym"`).Has("tokenLifetimeSeconds", "60").Has("partnerRequestsPerMinute", "9000")
	tn.Admin().Get("").Want(200).Is(string(changed.Body))
	tn.Refuses(tn.Admin(), "PATCH", "",
		kit.Bad("no lifetime", `{"name":"Lost","tokenLifetimeSeconds":0}`, "tokenLifetimeSeconds"),
		kit.Bad("long lifetime", `{"tokenLifetimeSeconds":2592001}`, "tokenLifetimeSeconds"),
		kit.Bad("fraction", `{"partnerRequestsPerMinute":1.5}`, "partnerRequestsPerMinute"),
		kit.Bad("negative", `{"partnerRequestsPerMinute":-1}`, "partnerRequestsPerMinute"),
		kit.Bad("rename", `{"clientId":"other"}`, "clientId"),
	)
	tn.Admin().Patch("", `{"name":null,"tokenLifetimeSeconds":null}`).Want(200).Lacks("name").Has("tokenLifetimeSeconds", "3600")

	// Whatever is accepted must not stop a projection or the limiter.
	tn.Admin().Patch("", `{"partnerRequestsPerMinute":9007199254740993}`)
	tn.Create(kit.NewEmail())
}

func TestClientKeys(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	key := tn.Admin().Post("/keys", `{"scope":"READ","label":"Dashboard"}`).Want(201).Has("scope", `"read"`).Has("label", `"Dashboard"`)
	keys := tn.Admin().Get("/keys").Want(200).Has("keys.0.scope", `"write"`).Has("keys.1.label", `"Dashboard"`)
	kit.Same(t, "keys", []string{tn.KeyID, key.Text("keyId")}, keys.Column("keys", "keyId"))
	tn.Refuses(tn.Admin(), "POST", "/keys", kit.Bad("no scope", `{}`, "scope"), kit.Bad("unknown scope", `{"scope":"root"}`, "scope"))

	for _, id := range keys.Column("keys", "keyId") {
		tn.Admin().Delete("/keys/"+id, "").Want(204)
		tn.Admin().Delete("/keys/"+id, "").Want(404)
	}
	tn.Admin().Get("/keys").Want(200).Is(`{"keys":[]}`)
}

func TestUnknownClients(t *testing.T) {
	operator := kit.Admin(t, rig.Shared(t))
	for _, client := range []string{"/clients/nobody", "/clients/a%00b", "/clients/" + strings.Repeat("x", 600)} {
		operator.Get(client).Want(404)
		operator.Patch(client, `{"name":"x"}`).Want(404)
		operator.Get(client + "/keys").Want(404)
		operator.Post(client+"/keys", `{"scope":"read"}`).Want(404)
		operator.Delete(client+"/keys/k", "").Want(404)
	}
}
