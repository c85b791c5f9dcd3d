package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const emailCheck = "/api/check-email-verification"

func newVerifiedPerson(tn kit.Tenant) kit.Person {
	email := tn.NewPerson().Email
	tn.ConfirmReset(tn.ResetToken(email), kit.Password).Want(200)
	return tn.SignedIn(tn.Login(email, kit.Password).Want(200))
}

func TestWhoLearnsThatAnEmailIsVerified(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, other := newVerifiedPerson(tn), kit.NewTenant(t, tn.Site)
	body := kit.Object("email", p.Email)
	for _, c := range []api.Client{p.Client, p.Browser(), tn.Under(""), tn.Visitor().With("RevokableToken", tn.Secret)} {
		c.Post(emailCheck, body).Want(200).Is(`{"emailVerified":true}`)
	}
	for _, c := range []api.Client{tn.Visitor(), tn.NewPerson().Client, tn.Bearer("stale"), tn.Bearer(other.NewPerson().Token)} {
		c.Post(emailCheck, body).Want(200).Is(`{"emailVerified":false}`)
	}
	other.Under("").With("X-Client-Id", tn.ID).Post(emailCheck, body).Want(401)
	tn.Visitor().With("ClientToken", "stale").Post(emailCheck, body).Want(401)
	tn.AllowSignUp().Visitor().Post(emailCheck, body).Want(200).Is(`{"emailVerified":true}`)
}

func TestStrangersChecksOfEmailsAreThrottled(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	p := newVerifiedPerson(tn)
	tn.Configure(`{"signUpsPerAddress":3}`)
	for range 3 {
		tn.Visitor().Post(emailCheck, kit.Object("email", kit.NewEmail())).Want(200)
	}
	tn.Visitor().Post(emailCheck, kit.Object("email", p.Email)).Want(429)
	p.Post(emailCheck, kit.Object("email", kit.NewEmail())).Want(429)
	p.Post(emailCheck, kit.Object("email", p.Email)).Want(200)
	tn.Under("").Post(emailCheck, kit.Object("email", p.Email)).Want(200)
	tn.SignUpToken(kit.NewEmail())
}
