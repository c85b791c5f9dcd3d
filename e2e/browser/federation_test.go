package browser

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// To a browser, localhost and 127.0.0.1 are two sites. The tenant is at the first, and its issuers at the second.
func TestSignInAtOutsideIssuers(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site, publicURL := behindProxy(t)
	tn, corp := kit.NewTenant(t, site).AllowSignUp(), kit.NewTenant(t, rig.New(t, 1))
	own, apple, ada := publicURL+"/oidc/"+tn.ID, oidctest.Start(t), corp.NewPerson()
	registered := corp.Admin().Post("/apps",
		fmt.Sprintf(`{"name":"Gym","kind":"web","redirectUris":["%s/federation/callback/127.0.0.1"]}`, own)).Want(201)
	tn.Configure(fmt.Sprintf(`{"issuers":[
		{"issuer":%q,"audience":%q,"clientSecret":%q,"name":"Corp","domains":["example.com"],"required":true},
		{"issuer":%q,"audience":%q,"clientSecret":%q,"name":"Apple","teamId":%q,"keyId":%q,"domains":["*"]}]}`,
		corp.Site.Instance(0).URL()+"/oidc/"+corp.ID, registered.Text("appId"), registered.Text("appSecret"),
		apple.URL(), oidctest.Audience, apple.ActAsApple(), oidctest.AppleTeamID, oidctest.AppleKeyID))
	b := newTab(t, own)
	b.visit("/sign-in")
	b.holds(`location.hostname === "localhost"`)

	b.run("a callback that another site posts", func(b tab) {
		apple.WillSignIn(oidctest.SignIn{Error: "user_cancelled_authorize"})
		b.follow("a[href$='issuer=Apple']")
		b.follow("button")
		b.shows("main", "was cancelled")
		b.follow("a.button")
		apple.WillSignIn(oidctest.SignIn{Claims: oidctest.Claims{Email: "grace@other.example", EmailVerified: true}})
		b.follow("a[href$='issuer=Apple']")
		b.follow("button")
		b.shows("main", "grace@other.example")
	})

	b.run("an email is led to a second Rollbook", func(b tab) {
		b.visit("/sign-in")
		b.follow("a[href*='/sign-in?']")
		b.fill("#login", ada.Email)
		b.enter()
		b.shows("main", "Gym")
		b.holds(`document.activeElement.id === "password"`)
		b.press(kit.Password)
		b.enter()
		b.holds(`location.href === "` + own + `/account"`)
		b.shows("main", ada.Email)
	})
}
