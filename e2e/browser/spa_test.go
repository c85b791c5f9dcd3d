package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/oauth2"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// spaPage redeems the code in its address, and shows the user's email. It takes the issuer, the app's id and a verifier.
const spaPage = `<!doctype html><h1>Signed out</h1><script type="module">
const code = new URLSearchParams(location.search).get("code");
if (code) {
	const found = await (await fetch(%q + "/.well-known/openid-configuration")).json();
	const body = new URLSearchParams({
		grant_type: "authorization_code", code, client_id: %q, code_verifier: %q, redirect_uri: location.origin + "/",
	});
	const tokens = await (await fetch(found.token_endpoint, {method: "POST", body})).json();
	const headers = {Authorization: "Bearer " + tokens.access_token};
	document.querySelector("h1").textContent = (await (await fetch(found.userinfo_endpoint, {headers})).json()).email;
}
</script>`

func TestAnSPAOnAnotherSiteGetsConsentAndSignsOut(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	ada, issuer, verifier := tn.NewPerson(), site.Instance(0).URL()+"/oidc/"+tn.ID, oauth2.GenerateVerifier()
	pages := http.NewServeMux()
	spa := httptest.NewServer(pages)
	t.Cleanup(spa.Close)
	home := []string{strings.Replace(spa.URL, "127.0.0.1", "localhost", 1) + "/"}
	appID := tn.Admin().Post("/apps", api.JSON(map[string]any{
		"name": "Wiki", "kind": "spa", "redirectUris": home, "postLogoutRedirectUris": home,
	})).Want(201).Text("appId")
	pages.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, spaPage, issuer, appID, verifier)
	})

	b := newTab(t, issuer)
	b.visit("/authorize?" + url.Values{
		"client_id": {appID}, "redirect_uri": home, "response_type": {"code"}, "prompt": {"consent"},
		"scope":          {"openid profile email offline_access"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
	}.Encode())
	b.fill("#login", ada.Email)
	b.fill("#password", kit.Password)
	b.enter()
	b.shows("h1", "Continue to Wiki?")
	b.follow("form button")
	b.shows("h1", ada.Email)

	b.visit("/end_session?" + url.Values{"client_id": {appID}, "post_logout_redirect_uri": home}.Encode())
	b.shows("h1", "Sign out?")
	b.follow("form button")
	b.shows("h1", "Signed out")
	b.visit("/account")
	b.holds(`location.pathname.endsWith("/sign-in")`)
}
