package browser

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// behindProxy starts a server that a reverse proxy serves under /auth, and returns that public URL.
// The test fails if the proxy is asked for anything else.
func behindProxy(t *testing.T) (site *rig.Installation, publicURL string) {
	proxy := httptest.NewUnstartedServer(nil)
	publicURL = "http://" + strings.Replace(proxy.Listener.Addr().String(), "127.0.0.1", "localhost", 1) + "/auth"
	site = rig.New(t, 1, "--public-url", publicURL)
	target, err := url.Parse(site.Instance(0).URL())
	if err != nil {
		t.Fatal(err)
	}
	forward := http.StripPrefix("/auth", &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		r.SetXForwarded()
		r.Out.SetBasicAuth("staging", "open")
	}})
	proxy.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, "/auth/") && r.URL.Path != "/favicon.ico" {
			t.Errorf("the browser left the public URL for %s, from %s", r.URL, r.Referer())
		}
		forward.ServeHTTP(w, r)
	})
	proxy.Start()
	t.Cleanup(proxy.Close)
	return site, publicURL
}

func TestTheConsoleUnderAPath(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site, publicURL := behindProxy(t)
	partner := api.New(t, site.Instance(0)).Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	ada := "/users/" + partner.Post("/users", api.JSON(map[string]string{
		"email": "ada@example.com", "passwordHash": bcryptHash, "firstName": "Ada", "lastName": "Example",
	})).Want(200).Text("uid")
	const (
		assetsLoaded = `document.documentElement.classList.contains("js") && document.styleSheets[0].cssRules.length > 0 &&
			[...document.images].every(image => image.naturalWidth > 0)`
		linksStay = `[...document.querySelectorAll("a[href], form")].every(e => new URL(e.href ?? e.action).pathname.startsWith("/auth/"))`
	)
	b := newTab(t, publicURL)

	b.visit(home + "/users?search=ada")
	b.holds(assetsLoaded)
	b.fill("#key", site.Credentials.AdminKey)
	b.enter()
	b.holds(`location.pathname + location.search === "/auth` + home + `/users?search=ada"`)
	for _, page := range []string{
		home, home + "/users", home + ada, home + ada + "/timeline", home + "/accounts", home + "/events", home + "/audit",
		home + "/webhooks", home + "/keys", home + "/settings", home + "/users/nobody", "/console", "/console/nothing",
		"/console/tenants", "/console/new-tenant", "/console/projections", "/console/mail", "/console/reference",
	} {
		b.visit(page)
		b.holds(assetsLoaded)
		b.holds(linksStay)
	}

	b.visit(home + ada + "/edit")
	b.fill("#f-displayName", "Countess Ada")
	b.enter()
	b.shows("main", "Your changes are saved")
	b.shows(".tabs [aria-current]", "Profile")

	b.visit("/console/projections")
	b.follow("#check-users")
	b.shows("#p-users", "Same as a replay")

	b.visit("/console/new-tenant")
	b.fill("#f-clientId", "acme")
	b.enter()
	b.follow("#menu a[href$='/console/mail']")
	b.follow("#menu a[href$='/keys']")
	b.follow("a[href$='/new-key']")
	b.shows("form.dialog", "In the tenant acme")

	b.follow("[aria-label='Sign out']")
	b.shows("h1", "Sign in")

	b.visit("/auth/console")
	b.shows("body", "no such route")

	b.site = site.Instance(0).URL()
	b.run("the server's own address works too", func(b tab) {
		b.visit("/console")
		b.holds(assetsLoaded)
		b.fill("#key", site.Credentials.AdminKey)
		b.enter()
		b.follow("#menu a[href$='/users']")
		b.shows("tbody", "ada@example.com")
	})
}
