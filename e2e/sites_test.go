package e2e

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

const allowOrigin = "Access-Control-Allow-Origin"

// listOrigin lets a new site call the tenant, and returns its origin.
func (tn tenant) listOrigin() string {
	origin := "https://" + unique("app") + ".example"
	tn.configure(`{"corsOrigins":["` + strings.ToUpper(origin) + `:443/"]}`)
	return origin
}

func TestCORS(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	ours, theirs, p := tn.listOrigin(), newTenant(t, tn.site).listOrigin(), tn.newPerson()
	preflight := func(origin, path string) *api.Reply {
		return anonymous(t, tn.site).With("Origin", origin).With("Access-Control-Request-Method", "POST").
			With("Access-Control-Request-Headers", "authorization,content-type,x-client-id").Do("OPTIONS", path, "").Want(204)
	}
	preflight(ours, "/api/user/preferences").HasHeader(allowOrigin, ours).HasHeader("Access-Control-Allow-Credentials", "true").
		HasHeader("Access-Control-Allow-Headers", "authorization,content-type,x-client-id")
	for _, origin := range []string{"https://evil.example", ours + ".evil.example", "null"} {
		preflight(origin, "/api/user/preferences").HasHeader(allowOrigin, "")
	}
	preflight(theirs, "/api/client/"+tn.id+"/users").HasHeader(allowOrigin, "")
	preflight(ours, "/admin/v1/clients").HasHeader(allowOrigin, "")

	reply := p.With("Origin", ours).Get("/api/profile").Want(200).HasHeader(allowOrigin, ours)
	mentions(t, reply.Header.Get("Access-Control-Expose-Headers"), "Etag", "Retry-After", "Idempotent-Replayed")
	tn.visitor().With("Origin", ours).Get("/api/profile").Want(401).HasHeader(allowOrigin, ours)
	p.With("Origin", theirs).Get("/api/profile").HasHeader(allowOrigin, "")
}

func TestAnInternationalisedOriginMatchesItsPunycode(t *testing.T) {
	tn, app := newTenant(t, rig.Shared(t)), "https://"+unique("app")
	sent := app + ".xn--bcher-kva.example"
	tn.admin().Patch("", `{"corsOrigins":["`+app+`.Bücher.example"]}`).Want(200).Has("corsOrigins.0", api.JSON(sent))
	tn.newPerson().browser().With("Origin", sent).With("Sec-Fetch-Site", "cross-site").
		Post("/api/user/preferences", `{"language":"fr"}`).Want(200).HasHeader(allowOrigin, sent)
}

func TestOtherSitesCannotUseTheCookie(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	ours, theirs, p := tn.listOrigin(), newTenant(t, tn.site).listOrigin(), tn.newPerson()
	browser := p.browser()
	from := func(origin, site string) api.Client {
		return browser.With("Origin", origin).With("Sec-Fetch-Site", site)
	}
	tn.unchangedBy(func() {
		for _, other := range []api.Client{
			from("https://evil.example", "cross-site"), from(theirs, "same-site"), from("null", "cross-site"),
			browser.With("Origin", "https://evil.example"), browser.With("Sec-Fetch-Site", "cross-site"),
		} {
			other.With("Content-Type", "text/plain").Post("/api/user/preferences", `{"language":"fr"}`).Want(403).Says("corsOrigins")
			other.Patch("/api/client/"+tn.id+p.path(), `{"locale":"fr"}`).Want(403)
			upload(other, "scan", "a.pdf", pdf).Want(403)
			other.Post("/api/auth/logout", "").Want(403).HasHeader("Set-Cookie", "")
			other.Post("/api/auth/session", object("idToken", p.token)).Want(403).HasHeader("Set-Cookie", "")
		}
	})
	from(theirs, "same-site").Get("/api/profile").Want(403)

	for _, own := range []api.Client{from(ours, "same-site"), from(tn.site.Instance(0).URL(), "same-origin"), browser} {
		own.Post("/api/user/preferences", `{"language":"fr"}`).Want(200)
	}
	browser.With("Sec-Fetch-Site", "cross-site").Get("/api/profile").Want(200) // a link that the user follows
}

func TestHowARequestFindsItsTenant(t *testing.T) {
	site := rig.Shared(t)
	hosted, named, email, host := newTenant(t, site), newTenant(t, site), newEmail(), unique("id")+".example"
	hosted.configure(object("host", host))
	named.admin().Patch("", object("host", strings.ToUpper(host))).Want(409)
	nobody := anonymous(t, site)
	atHost, body := nobody.With("Host", strings.ToUpper(host)+":8443"), object("email", email, "passwordHash", passwordHash(), "firstName", "Ada", "lastName", "Q")
	byDefault := nobody.Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	for _, c := range []struct{ partner, visitor api.Client }{
		{byDefault, nobody}, {hosted.Client, atHost}, {named.Client, atHost.With("X-Client-Id", named.id)},
	} {
		id := c.partner.Post("/users", body).Want(200).Text("uid")
		token := c.visitor.Post(authAPI+"/login", object("email", email, "password", password)).Want(200).Has("user_id", api.JSON(id)).Text("access_token")
		hosted.bearer(token).Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(id))
	}
	for _, id := range []string{"nobody", "a/b", "\xff"} {
		nobody.With("X-Client-Id", id).Post(authAPI+"/login", object("email", email, "password", password)).Want(404)
	}
}

func TestTenantsThatTrustOneIssuerShareNoUser(t *testing.T) {
	site := rig.Shared(t)
	first, second := newTenant(t, site).open(), newTenant(t, site).open()
	token := first.newIssuer().Token(oidctest.Claims{})
	unnamed := anonymous(t, site).With("Authorization", "Bearer "+token)
	id := unnamed.Get("/api/profile").Want(200).Text("user.uid")
	first.Get("/users/" + id).Want(200)

	second.configure(`{"issuers":` + api.JSON(first.admin().Get("").At("issuers")) + `}`)
	unnamed.Get("/api/profile").Want(401)
	first.Get("/users/" + second.bearer(token).Get("/api/profile").Want(200).Text("user.uid")).Want(404)
	first.bearer(token).Get("/api/profile").Want(200).Has("user.uid", api.JSON(id))
}
