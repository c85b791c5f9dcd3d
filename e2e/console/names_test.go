package console

import (
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func shortID(id string) string { return "…" + id[len(id)-8:] }

func search(o kit.ConsoleClient, typed string) kit.Page {
	return o.Get("/search?search=" + url.QueryEscape(typed)).Want(200)
}

func TestAnAuditorSeesAndFindsKeysAndAppsByName(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	_, auditKey := tn.NewKey("audit")
	_, readKey := tn.NewKey("read")
	auditor, reader := tn.SignInToConsole(auditKey), tn.SignInToConsole(readKey)
	ada := tn.NewPerson()

	key := tn.Admin().Post("/keys", kit.Object("scope", "write", "label", "Café sync")).Want(201)
	tn.SignInToConsole(key.Text("clientSecret")).Submit(ada.Path()+"/edit", "displayName", "Ada")
	auditor.Get(ada.Path() + "/timeline").Says("by Client key “Café sync”")
	tn.Admin().Delete("/keys/"+key.Text("keyId"), "")
	auditor.Get(ada.Path() + "/timeline").Says("by Client key “Café sync” (revoked)")
	for _, typed := range []string{"sync cafe", key.Text("keyId"), "Client key " + shortID(key.Text("keyId"))} {
		found := search(auditor, typed).Says("Client key “Café sync”", "Revoked")
		auditor.Get(found.All(`<a href="([^"]+)"><bdi>`)[0]).Want(200).Says("by Client key “Café sync”", "user.profile")
		search(reader, typed).Says("Nothing matches")
	}

	app := tn.Admin().Post("/apps", kit.Object("name", "Wiki", "kind", "service")).Want(201).Text("appId")
	tn.Admin().Delete("/apps/"+app, "")
	auditor.Get("/events?type=app.*").Says("app.deleted Wiki")
	search(auditor, "wiki").Says("Wiki", "Removed")

	org := tn.Post("/accounts", kit.Object("ownerId", ada.ID, "name", "Clinic")).Want(201).Text("account.uid")
	apiKey := ada.ActingFor(org).Post("/account/keys", kit.Object("label", "Nightly")).Want(201).Text("id")
	ada.ActingFor(org).Delete("/account/keys/"+apiKey, "")
	search(auditor, "nightly").Says("API key “Nightly”", "Revoked")
	for _, typed := range []string{"clin", org, shortID(org)} {
		search(reader, typed).Says("Clinic", "Organisation")
	}
	tn.SignInToConsole(tn.Secret).Submit("/accounts/" + org + "/close")
	search(auditor, "nightly").Says("Nothing matches")
	search(auditor, "clinic").Says("Nothing matches")
}

func TestSupportFindsAUserUntilTheyAreErased(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	_, readKey := tn.NewKey("read")
	other := kit.NewTenant(t, tn.Site)
	support, reader, neighbour := tn.SignInToConsole(tn.Secret), tn.SignInToConsole(readKey), other.SignInToConsole(other.Secret)
	ada := tn.Create("old@example.com")
	id := strings.TrimPrefix(ada, "/users/")
	support.Submit(ada+"/edit", "displayName", "Ada Byron", "email", "new@example.org")
	ways := []string{"byron", "new@example.org", id, shortID(id), "User ..." + id[len(id)-8:], "OLD@example.com"}

	for _, typed := range ways {
		kit.Same(t, "the matches of "+typed, []string{"Ada Byron"}, search(support, typed).All(`"><bdi>(Ada[^<]*)`))
		search(neighbour, typed).Says("Nothing matches")
	}
	search(support, "old@example.com").Says("formerly old@example.com")
	search(reader, "byron").Says("Ada Byron")
	search(reader, "old@example.com").Says("Nothing matches")

	support.Submit(ada + "/delete").Says("Ada Byron Deleted")
	support.Get("/events").Says("user.deleted Ada Byron")
	for _, typed := range ways {
		search(support, typed).Says("Ada Byron", "Deleted")
		search(reader, typed).Says("Nothing matches")
	}

	erase := search(support, "byron").All(`href="([^"]+)" aria-label="Erase Ada Byron"`)[0]
	support.Get(erase).Says("All personal data of Ada Byron")
	support.Submit(erase).Says("The user is erased")
	for _, typed := range ways {
		search(support, typed).Says("Nothing matches")
	}
}
