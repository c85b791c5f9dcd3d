package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func subjectsTo(tn kit.Tenant, email string) []string {
	tn.T.Helper()
	return tn.BuiltInMail(0, "to="+email).Want(200).Column("messages", "subject")
}

func hasNoMail(tn kit.Tenant, email string) {
	tn.T.Helper()
	tn.BuiltInMail(0, "to="+email).Want(200).Has("messages", `[]`)
}

func TestAPartnersChangeIsNotifiedExceptInAFirstLoad(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, second, third := tn.NewPerson(), kit.NewEmail(), kit.NewEmail()
	tn.Patch(p.Path(), kit.Object("email", p.Email, "displayName", "Same address")).Want(200)
	hasNoMail(tn, p.Email)
	tn.Patch(p.Path(), kit.Object("email", second)).Want(200)
	kit.Mentions(t, tn.LastMail(p.Email), "another email address")

	scim := tn.Bearer(tn.Secret).Under("/scim/v2/" + tn.ID)
	adopted := `{"userName":"ada","externalId":"7","password":"` + newPassword + `","emails":[{"value":"` + second + `"}]}`
	scim.Post("/Users", adopted).Want(201).Has("id", `"`+p.ID+`"`)
	hasNoMail(tn, second)
	for range 2 {
		scim.Patch("/Users/"+p.ID, `{"Operations":[{"op":"replace","value":`+kit.Object("password", kit.Password)+`}]}`).Want(200)
	}
	kit.Same(t, "the notices", 1, len(subjectsTo(tn, second)))
	kit.Mentions(t, tn.LastMail(second), "password", "was just changed")

	tn.Post("/sync", `{"users":[`+kit.Object("externalId", "7", "email", third)+`]}`).Want(200)
	kit.Mentions(t, tn.LastMail(second), "another email address")
	hasNoMail(tn, third)
}

func TestNewRecoveryCodesAreNotified(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	p.EnrolTOTP()
	p.Post(factorsPath+"/recovery-codes", "").Want(200)
	kit.Mentions(t, tn.LastMail(p.Email), "New recovery codes")
}

func TestATakeoverByAnIDTokenIsNotified(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, unproven, proven := tn.NewIssuer(), kit.NewEmail(), tn.NewPerson().Email
	tn.SignUpByPassword(unproven)
	for _, email := range []string{unproven, proven} {
		tn.Bearer(issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true})).Get("/api/me/status").Want(200)
	}
	kit.Mentions(t, tn.LastMail(unproven), "no longer work")
	hasNoMail(tn, proven)
}
