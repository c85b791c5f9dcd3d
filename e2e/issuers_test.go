package e2e

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestAnIssuerVouchesOnlyForItsDomains(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer, p := oidctest.Start(t), tn.newPerson()
	trust := func(domains string) string {
		return fmt.Sprintf(`{"issuers":[{"issuer":%q,"audience":%q%s}]}`, issuer.URL(), oidctest.Audience, domains)
	}
	holderOf := func(subject, email string) api.Client {
		return tn.bearer(issuer.Token(oidctest.Claims{Subject: subject, Email: email, EmailVerified: true}))
	}
	joiner := holderOf("joiner", p.email)
	for _, domains := range []string{``, `,"domains":["partner.example"]`} {
		tn.configure(trust(domains))
		tn.unchangedBy(func() {
			joiner.Get("/api/profile").Want(409).Says("outside its issuer's domains")
			joiner.Get(authAPI + "/me").Want(401)
		})
	}
	holderOf("outsider", newEmail()).Get("/api/me/status").Want(200).Has("verified", "false")
	holderOf("insider", "ada@partner.example").Get("/api/me/status").Want(200).Has("verified", "true")
	holderOf("insider", newEmail()).Post("/auth/sync", "").Want(200).Has("email", `"ada@partner.example"`)

	tn.admin().Patch("", trust(`,"domains":["*.example.com"]`)).Want(400).Says("domains")
	tn.admin().Patch("", trust(`,"domains":["Example.COM"]`)).Want(200).Has("issuers.0.domains", `["example.com"]`)
	joiner.Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(p.id))

	tn.configure(trust(``))
	joiner.Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(p.id))
}

// A loopback issuer stands in for each provider. No request names the tenant, so the token alone must lead to it.
func TestProvidersWithWaysOfTheirOwn(t *testing.T) {
	tn, audience := newTenant(t, rig.Shared(t)).open(), unique("app-")
	issuer, firebase := oidctest.Start(t), "https://securetoken.google.com/"+audience
	tn.configure(fmt.Sprintf(`{"firebaseProjectId":%[1]q,"issuers":[
		{"issuer":%[2]q,"audience":%[1]q,"domains":["example.com"]},
		{"issuer":"https://accounts.google.com","audience":%[1]q,"jwksUrl":%[3]q},
		{"issuer":%[4]q,"audience":%[1]q,"jwksUrl":%[3]q}]}`, audience, issuer.DirectoryURL("common"), issuer.KeysURL(), firebase))
	profile := func(c oidctest.Claims) *api.Reply {
		c.Audience = audience
		return anonymous(t, tn.site).With("Authorization", "Bearer "+issuer.Token(c)).Get("/api/profile")
	}
	p := tn.newPerson()

	entra := func(directory string, ownerVerified any) *api.Reply {
		return profile(oidctest.Claims{
			Issuer: issuer.DirectoryURL(directory), Extra: map[string]any{"tid": directory, "email": p.email, "xms_edov": ownerVerified},
		})
	}
	entra("first", nil).Want(409)
	entra("first", true).Want(200).Has("user.uid", api.JSON(p.id))
	entra("second", false).Want(409)

	google := profile(oidctest.Claims{Issuer: "https://accounts.google.com"}).Want(200).Text("user.uid")
	profile(oidctest.Claims{Issuer: "accounts.google.com"}).Want(200).Has("user.uid", api.JSON(google))

	profile(oidctest.Claims{Issuer: firebase, Email: p.email, EmailVerified: true}).Want(200).Has("user.uid", api.JSON(p.id))
}
