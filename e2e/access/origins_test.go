package access

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

const allowOrigin = "Access-Control-Allow-Origin"

// listOrigin lets a new site call the tenant, and returns its origin.
func listOrigin(tn kit.Tenant) string {
	origin := "https://" + kit.Unique("app") + ".example"
	tn.Configure(`{"corsOrigins":["` + strings.ToUpper(origin) + `:443/"]}`)
	return origin
}

func TestCORS(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ours, theirs, p := listOrigin(tn), listOrigin(kit.NewTenant(t, tn.Site)), tn.NewPerson()
	preflight := func(origin, path string) *api.Reply {
		return kit.Anonymous(t, tn.Site).With("Origin", origin).With("Access-Control-Request-Method", "POST").
			With("Access-Control-Request-Headers", "authorization,content-type,x-client-id").Do("OPTIONS", path, "").Want(204)
	}
	preflight(ours, "/api/user/preferences").HasHeader(allowOrigin, ours).HasHeader("Access-Control-Allow-Credentials", "true").
		HasHeader("Access-Control-Allow-Headers", "authorization,content-type,x-client-id")
	for _, origin := range []string{"https://evil.example", ours + ".evil.example", "null"} {
		preflight(origin, "/api/user/preferences").HasHeader(allowOrigin, "")
	}
	preflight(theirs, "/api/client/"+tn.ID+"/users").HasHeader(allowOrigin, "")
	preflight(ours, "/admin/v1/clients").HasHeader(allowOrigin, "")

	reply := p.With("Origin", ours).Get("/api/profile").Want(200).HasHeader(allowOrigin, ours)
	kit.Mentions(t, reply.Header.Get("Access-Control-Expose-Headers"), "Etag", "Retry-After", "Idempotent-Replayed")
	tn.Visitor().With("Origin", ours).Get("/api/profile").Want(401).HasHeader(allowOrigin, ours)
	p.With("Origin", theirs).Get("/api/profile").HasHeader(allowOrigin, "")
}

func TestAnInternationalisedOriginMatchesItsPunycode(t *testing.T) {
	tn, app := kit.NewTenant(t, rig.Shared(t)), "https://"+kit.Unique("app")
	sent := app + ".xn--bcher-kva.example"
	tn.Admin().Patch("", `{"corsOrigins":["`+app+`.Bücher.example"]}`).Want(200).Has("corsOrigins.0", api.JSON(sent))
	tn.NewPerson().Browser().With("Origin", sent).With("Sec-Fetch-Site", "cross-site").
		Post("/api/user/preferences", `{"language":"fr"}`).Want(200).HasHeader(allowOrigin, sent)
}

func TestOtherSitesCannotUseTheCookie(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ours, theirs, p := listOrigin(tn), listOrigin(kit.NewTenant(t, tn.Site)), tn.NewPerson()
	browser := p.Browser()
	from := func(origin, site string) api.Client {
		return browser.With("Origin", origin).With("Sec-Fetch-Site", site)
	}
	tn.UnchangedBy(func() {
		for _, other := range []api.Client{
			from("https://evil.example", "cross-site"), from(theirs, "same-site"), from("null", "cross-site"),
			browser.With("Origin", "https://evil.example"), browser.With("Sec-Fetch-Site", "cross-site"),
		} {
			other.With("Content-Type", "text/plain").Post("/api/user/preferences", `{"language":"fr"}`).Want(403).Says("corsOrigins")
			other.Patch("/api/client/"+tn.ID+p.Path(), `{"locale":"fr"}`).Want(403)
			kit.Upload(other, "scan", "a.pdf", kit.PDF).Want(403)
			other.Post("/api/auth/logout", "").Want(403).HasHeader("Set-Cookie", "")
			other.Post("/api/auth/session", kit.Object("idToken", p.Token)).Want(403).HasHeader("Set-Cookie", "")
		}
	})
	from(theirs, "same-site").Get("/api/profile").Want(403)

	for _, own := range []api.Client{from(ours, "same-site"), from(tn.Site.Instance(0).URL(), "same-origin"), browser} {
		own.Post("/api/user/preferences", `{"language":"fr"}`).Want(200)
	}
	browser.With("Sec-Fetch-Site", "cross-site").Get("/api/profile").Want(200) // a link that the user follows
}

func TestHowARequestFindsItsTenant(t *testing.T) {
	site := rig.Shared(t)
	hosted, named, email, host := kit.NewTenant(t, site), kit.NewTenant(t, site), kit.NewEmail(), kit.Unique("id")+".example"
	hosted.Configure(kit.Object("host", host))
	named.Admin().Patch("", kit.Object("host", strings.ToUpper(host))).Want(409)
	nobody := kit.Anonymous(t, site)
	atHost, body := nobody.With("Host", strings.ToUpper(host)+":8443"), kit.Object("email", email, "passwordHash", kit.PasswordHash(), "firstName", "Ada", "lastName", "Q")
	byDefault := nobody.Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	for _, c := range []struct{ partner, visitor api.Client }{
		{byDefault, nobody}, {hosted.Client, atHost}, {named.Client, atHost.With("X-Client-Id", named.ID)},
	} {
		id := c.partner.Post("/users", body).Want(200).Text("uid")
		token := c.visitor.Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", kit.Password)).Want(200).Has("user_id", api.JSON(id)).Text("access_token")
		hosted.Bearer(token).Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(id))
	}
	for _, id := range []string{"nobody", "a/b", "\xff"} {
		nobody.With("X-Client-Id", id).Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", kit.Password)).Want(404)
	}
}

func TestTenantsThatTrustOneIssuerShareNoUser(t *testing.T) {
	site := rig.Shared(t)
	first, second := kit.NewTenant(t, site).AllowSignUp(), kit.NewTenant(t, site).AllowSignUp()
	token := first.NewIssuer().Token(oidctest.Claims{})
	unnamed := kit.Anonymous(t, site).With("Authorization", "Bearer "+token)
	id := unnamed.Get("/api/profile").Want(200).Text("user.uid")
	first.Get("/users/" + id).Want(200)

	second.Configure(`{"issuers":` + api.JSON(first.Admin().Get("").At("issuers")) + `}`)
	unnamed.Get("/api/profile").Want(401)
	first.Get("/users/" + second.Bearer(token).Get("/api/profile").Want(200).Text("user.uid")).Want(404)
	first.Bearer(token).Get("/api/profile").Want(200).Has("user.uid", api.JSON(id))
}
