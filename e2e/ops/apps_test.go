package ops

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const newWebApp = `{"name":"Wiki","kind":"web","redirectUris":["https://wiki.example.com/cb"]}`

func TestAnAppsLife(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	admin, elsewhere := tn.Admin(), tn.Admin().On(tn.Site.Instance(1))
	created := admin.Post("/apps", newWebApp).Want(201).Has("postLogoutRedirectUris", `[]`)
	at, stale := "/apps/"+created.Text("appId"), created.Header.Get("ETag")
	if !strings.HasSuffix(created.Text("issuer"), "/oidc/"+tn.ID) {
		t.Errorf("the issuer is %s", created.Text("issuer"))
	}
	public := admin.Post("/apps", `{"name":"Phone","kind":"NATIVE","redirectUris":["com.example.app:/cb"]}`).Want(201).Lacks("appSecret")
	admin.Post("/apps/"+public.Text("appId")+"/rotate-secret", "").Want(409).Says("has no secret")
	kit.Same(t, "the apps", []string{"Wiki", "Phone"}, elsewhere.Get("/apps").Want(200).Column("apps", "name"))
	elsewhere.Get(at).Want(200).Lacks("appSecret").HasHeader("ETag", stale)
	neighbour := kit.NewTenant(t, tn.Site).Admin()
	neighbour.Get(at).Want(404)
	neighbour.Delete(at, "").Want(404)

	patched := admin.With("If-Match", stale).Patch(at, `{"name":"Docs"}`).Want(200)
	elsewhere.Get(at).Has("name", `"Docs"`).HasHeader("ETag", patched.Header.Get("ETag"))
	tn.UnchangedBy(func() {
		late := elsewhere.With("If-Match", stale)
		late.Patch(at, `{"name":"Late"}`).Want(412)
		late.Post(at+"/rotate-secret", "").Want(412)
		late.Post(at+"/revoke-old-secrets", "").Want(412)
		late.Delete(at, "").Want(412)
	})

	rotated := admin.Post(at+"/rotate-secret", `{"overlapSeconds":60}`).Want(200)
	elsewhere.Get(at).Has("oldSecretsExpireAt", api.JSON(rotated.Text("oldSecretsExpireAt")))
	admin.Post(at+"/revoke-old-secrets", "").Want(200).Lacks("oldSecretsExpireAt")
	elsewhere.Get(at).Want(200).Lacks("oldSecretsExpireAt")

	export := tn.Audit("export").Output()
	kit.Mentions(t, export, "app.created", "app.secret_rotated")
	for _, secret := range []string{created.Text("appSecret"), rotated.Text("appSecret")} {
		kit.Same(t, "where a secret is kept", nil, kit.Traces(t, tn.Site, secret))
		shown := export + api.JSON(tn.Get("/events?type=app.*").Want(200).At(""))
		if strings.Contains(shown, secret) || strings.Contains(shown, domain.HashSecret(secret)) {
			t.Error("history shows a secret or its hash")
		}
	}

	admin.Delete(at, "").Want(204)
	elsewhere.Get(at).Want(404)
	elsewhere.Patch(at, `{"name":"Back"}`).Want(404)
	kit.Same(t, "the history",
		[]string{"app.created", "app.created", "app.changed", "app.secret_rotated", "app.old_secrets_revoked", "app.deleted"},
		tn.Get("/events?type=app.*").Want(200).Column("events", "type"))
}

func TestBadAppsAreRefused(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	at := "/apps/" + tn.Admin().Post("/apps", newWebApp).Want(201).Text("appId")
	tn.Refuses(tn.Admin(), "POST", "/apps",
		kit.Bad("nothing", `{}`, "kind", "name"),
		kit.Bad("no address", `{"name":" ","kind":"spa"}`, "name", "redirectUris"),
		kit.Bad("a script", `{"name":"A","kind":"native","redirectUris":["javascript:alert(1)"]}`, "redirectUris"),
		kit.Bad("a chosen secret", `{"name":"A","kind":"service","appSecret":"mine"}`, "appSecret"),
		kit.Bad("a long name", kit.Object("name", strings.Repeat("a", 101), "kind", "service"), "name"))
	tn.Refuses(tn.Admin(), "PATCH", at,
		kit.Bad("another kind", `{"kind":"spa"}`, "kind"),
		kit.Bad("nulls", `{"name":null,"redirectUris":null}`, "name", "redirectUris"))
	tn.Refuses(tn.Admin(), "POST", at+"/rotate-secret",
		kit.Bad("negative", `{"overlapSeconds":-1}`, "overlapSeconds"),
		kit.Bad("too long", `{"overlapSeconds":2592001}`, "overlapSeconds"))
	tn.Admin().Get("/apps/%00").Want(404)
	unknown := kit.Admin(t, tn.Site).Under("/admin/v1/clients/nobody")
	unknown.Post("/apps", newWebApp).Want(404).Says("client not found")
	unknown.Get("/apps").Want(404)
}

func TestAppsByCommandLine(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	apps := func(args ...string) rig.Command {
		return kit.CommandLine(t, tn.Site)(append([]string{"apps", "--client", tn.ID}, args...)...)
	}
	const uri = "https://wiki.example.com/cb?a=1,2"
	created := apps("create", "Wiki", "--redirect-uri", uri, "--post-logout-redirect-uri", uri).Output()
	printed := regexp.MustCompile(`Issuer +(\S+)\nclient_id +(\S+)\nclient_secret +rbs_\w+\n`).FindStringSubmatch(created)
	if printed == nil {
		t.Fatalf("create prints %s", created)
	}
	id, list := printed[2], fmt.Sprintf("[%q]", uri)
	tn.Admin().Get("/apps/"+id).Has("issuer", api.JSON(printed[1])).Has("kind", `"web"`).Has("postLogoutRedirectUris", list)

	apps("set", id, "--name", "Docs").Output()
	tn.Admin().Get("/apps/"+id).Has("name", `"Docs"`).Has("postLogoutRedirectUris", list)
	apps("set", id, "--post-logout-redirect-uri", "").Output()
	tn.Admin().Get("/apps/"+id).Has("redirectUris", list).Has("postLogoutRedirectUris", `[]`)
	kit.Mentions(t, apps("set", id).Refusal(), "nothing to change")
	kit.Mentions(t, apps("set", id, "--redirect-uri", "http://example.com/").Refusal(), "must use https")
	kit.Mentions(t, apps("list").Output(), id, "Docs", uri)

	kit.Mentions(t, apps("rotate-secret", id, "--overlap", "721h").Refusal(), "--overlap")
	kit.Mentions(t, apps("rotate-secret", id).Output(), "rbs_", "Old secrets expire")
	apps("revoke-old-secrets", id).Output()
	kit.Same(t, "the JSON", tn.Admin().Get("/apps/"+id).Lacks("oldSecretsExpireAt").At(""), api.Parse(apps("show", id, "--json").Output()))
	kit.Mentions(t, apps("remove", id, "--json").Output(), "removedAppId", id)
	kit.Mentions(t, apps("show", id).Refusal(), "app not found")
}
