package e2e

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const emailCheck = "/api/check-email-verification"

func (tn tenant) newVerifiedPerson() person {
	email := tn.newPerson().email
	tn.confirmReset(tn.resetToken(email), password).Want(200)
	return tn.signedIn(tn.login(email, password).Want(200))
}

func TestWhoLearnsThatAnEmailIsVerified(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p, other := tn.newVerifiedPerson(), newTenant(t, tn.site)
	body := object("email", p.email)
	for _, c := range []api.Client{p.Client, p.browser(), tn.Under(""), tn.visitor().With("RevokableToken", tn.secret)} {
		c.Post(emailCheck, body).Want(200).Is(`{"emailVerified":true}`)
	}
	for _, c := range []api.Client{tn.visitor(), tn.newPerson().Client, tn.bearer("stale"), tn.bearer(other.newPerson().token)} {
		c.Post(emailCheck, body).Want(200).Is(`{"emailVerified":false}`)
	}
	other.Under("").With("X-Client-Id", tn.id).Post(emailCheck, body).Want(401)
	tn.visitor().With("ClientToken", "stale").Post(emailCheck, body).Want(401)
	tn.open().visitor().Post(emailCheck, body).Want(200).Is(`{"emailVerified":true}`)
}

func TestStrangersChecksOfEmailsAreThrottled(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	p := tn.newVerifiedPerson()
	tn.configure(`{"signUpsPerAddress":3}`)
	for range 3 {
		tn.visitor().Post(emailCheck, object("email", newEmail())).Want(200)
	}
	tn.visitor().Post(emailCheck, object("email", p.email)).Want(429)
	p.Post(emailCheck, object("email", newEmail())).Want(429)
	p.Post(emailCheck, object("email", p.email)).Want(200)
	tn.Under("").Post(emailCheck, object("email", p.email)).Want(200)
	tn.signUpToken(newEmail())
}
