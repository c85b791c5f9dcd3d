package console

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAppsInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	o := tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	const secret = `id="secret">([^<]+)`

	o.Get("/apps").Says("No apps yet", "/oidc/"+tn.ID+"/.well-known/openid-configuration")
	o.Open("/new-app")("name", "Wiki", "kind", "web", "redirectUris", "https://*.example.com/").Want(400).Says("must not have a wildcard")
	created := o.Open("/new-app")("name", "Wiki", "kind", "web", "redirectUris", "https://a.example/?x=1,2\r\n\r\nhttps://b.example/").Want(200)
	stored := tn.Admin().Get("/apps").Has("apps.0.redirectUris", `["https://a.example/?x=1,2","https://b.example/"]`)
	created.Says(stored.Text("apps.0.appId"), stored.Text("apps.0.issuer"))
	at, first := "/apps/"+stored.Text("apps.0.appId"), created.All(secret)[0]
	o.Submit("/new-app", "name", "Site", "kind", "spa", "redirectUris", "http://localhost:3000/").Says("The app is created", "PKCE")

	o.Submit(at+"/edit", "name", "Docs").Says("Docs", "https://b.example/")
	second := o.Open(at + "/rotate-secret")().Want(200).All(secret)[0]
	if page := o.Get(at).Says("An old secret works until"); first == second || strings.Contains(page.HTML, "rbs_") {
		t.Error("each secret must be new, and shown once")
	}
	o.Submit(at + "/revoke-old-secrets").Says("The old secrets are revoked")
	tn.Admin().Get(at).Lacks("oldSecretsExpireAt")
	o.Get("/events?type=app.*").Says("app.secret_rotated Docs by Admin key")

	o.Submit(at + "/remove").Says("The app is removed")
	o.Get(at).Want(404)
	o.Get("/events?type=app.*").Says("app.created Docs", "app.deleted Docs")
	kit.Same(t, "the chosen type", []string{"app.*"}, o.Get("/events?type=app.*").All(`<option selected>([^<]+)`))
}
