package signin

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestAnIssuerVouchesOnlyForItsDomains(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, p := oidctest.Start(t), tn.NewPerson()
	trust := func(domains string) string {
		return fmt.Sprintf(`{"issuers":[{"issuer":%q,"audience":%q%s}]}`, issuer.URL(), oidctest.Audience, domains)
	}
	holderOf := func(subject, email string) api.Client {
		return tn.Bearer(issuer.Token(oidctest.Claims{Subject: subject, Email: email, EmailVerified: true}))
	}
	joiner := holderOf("joiner", p.Email)
	for _, domains := range []string{``, `,"domains":["partner.example"]`} {
		tn.Configure(trust(domains))
		tn.UnchangedBy(func() {
			joiner.Get("/api/profile").Want(409).Says("outside its issuer's domains")
			joiner.Get(kit.AuthAPI + "/me").Want(401)
		})
	}
	holderOf("outsider", kit.NewEmail()).Get("/api/me/status").Want(200).Has("verified", "false")
	holderOf("insider", "ada@partner.example").Get("/api/me/status").Want(200).Has("verified", "true")
	holderOf("insider", kit.NewEmail()).Post("/auth/sync", "").Want(200).Has("email", `"ada@partner.example"`)

	tn.Admin().Patch("", trust(`,"domains":["*.example.com"]`)).Want(400).Says("domains")
	tn.Admin().Patch("", trust(`,"domains":["Example.COM"]`)).Want(200).Has("issuers.0.domains", `["example.com"]`)
	joiner.Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(p.ID))

	tn.Configure(trust(``))
	joiner.Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(p.ID))
}

// A loopback issuer stands in for each provider. No request names the tenant, so the token alone must lead to it.
func TestProvidersWithWaysOfTheirOwn(t *testing.T) {
	tn, audience := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), kit.Unique("app-")
	issuer, firebase := oidctest.Start(t), "https://securetoken.google.com/"+audience
	tn.Configure(fmt.Sprintf(`{"firebaseProjectId":%[1]q,"issuers":[
		{"issuer":%[2]q,"audience":%[1]q,"domains":["example.com"]},
		{"issuer":"https://accounts.google.com","audience":%[1]q,"jwksUrl":%[3]q},
		{"issuer":%[4]q,"audience":%[1]q,"jwksUrl":%[3]q}]}`, audience, issuer.DirectoryURL("common"), issuer.KeysURL(), firebase))
	profile := func(c oidctest.Claims) *api.Reply {
		c.Audience = audience
		return kit.Anonymous(t, tn.Site).With("Authorization", "Bearer "+issuer.Token(c)).Get("/api/profile")
	}
	p := tn.NewPerson()

	entra := func(directory string, ownerVerified any) *api.Reply {
		return profile(oidctest.Claims{
			Issuer: issuer.DirectoryURL(directory), Extra: map[string]any{"tid": directory, "email": p.Email, "xms_edov": ownerVerified},
		})
	}
	entra("first", nil).Want(409)
	entra("first", true).Want(200).Has("user.uid", api.JSON(p.ID))
	entra("second", false).Want(409)

	google := profile(oidctest.Claims{Issuer: "https://accounts.google.com"}).Want(200).Text("user.uid")
	profile(oidctest.Claims{Issuer: "accounts.google.com"}).Want(200).Has("user.uid", api.JSON(google))

	profile(oidctest.Claims{Issuer: firebase, Email: p.Email, EmailVerified: true}).Want(200).Has("user.uid", api.JSON(p.ID))
}
