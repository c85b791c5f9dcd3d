package e2e

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestFailedLoginsAreCountedAcrossInstancesAndSurfaces(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"loginFailuresPerAccount":3}`)
	p := tn.newPerson()
	tn.login(p.email, "wrong").Want(401)
	p.on(1).Post(mobileAPI+"/user/login", object("email", strings.ToUpper(p.email), "password", "wrong")).Want(400)
	tn.login(p.email, password).Want(200)
	p.on(1).Post(authAPI+"/password", object("current_password", "wrong", "new_password", password)).Want(400)
	locked := tn.login(p.email, password).Want(429).Says("for this account")
	p.Get(authAPI + "/me").Want(200)
	tn.login(tn.newPerson().email, password).Want(200)

	unknown := object("email", newEmail(), "password", "wrong")
	guesses := atOnce(5, func(i int) *api.Reply { return tn.visitor().On(tn.site.Instance(i)).Post(authAPI+"/login", unknown) })
	same(t, "guesses at once", map[int]int{401: 3, 429: 2}, statuses(guesses))
	sameAnswer(t, locked, tn.visitor().Post(authAPI+"/login", unknown))

	tn.confirmReset(tn.resetToken(p.email), password).Want(200)
	tn.login(p.email, password).Want(200)
}

func TestMailIsLimitedAcrossInstances(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)).configure(`{"selfSignUp":true,"signUpsPerAddress":7}`), newEmail()
	ask := func(n int, email string) *api.Reply {
		// No proxy is trusted, so this header changes nothing.
		return tn.visitor().On(tn.site.Instance(n)).With("X-Forwarded-For", unique("2001:db8:")+"::1").
			Post(authAPI+"/request-verification", object("email", email))
	}
	same(t, "statuses", map[int]int{200: 3, 429: 3}, statuses(atOnce(6, func(i int) *api.Reply { return ask(i, email) })))
	same(t, "mails", 3, len(tn.builtInMail(0, "to="+email).Column("messages", "to")))
	ask(0, newEmail()).Want(200)
	ask(1, newEmail()).Want(429).Says("from this address")
	tn.visitor().Post("/api/signup", object("email", newEmail(), "password", password)).Want(429)
	newTenant(t, tn.site).open().signUpToken(email)
}

func TestAddressesBehindATrustedProxy(t *testing.T) {
	t.Parallel()
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.New(t, 1, "--trusted-proxies", "127.0.0.1,10.0.0.0/8")).configure(`{"loginFailuresPerAddress":1}`)
	p := tn.newPerson()
	from := func(hops, typed string) *api.Reply {
		return tn.visitor().With("X-Forwarded-For", hops).Post(authAPI+"/login", object("email", p.email, "password", typed))
	}
	from("203.0.113.7", "wrong").Want(401)
	from("198.51.100.1, 203.0.113.7:4711, 10.1.2.3", password).Want(429).Says("from this address")
	from("2001:db8::1", "wrong").Want(401)
	from("2001:db8::2", password).Want(429)
	from("203.0.113.7, 198.51.100.1", password).Want(200)
	p.Get("/api/user/sessions").Has("sessions.0.address", `"198.51.100.1"`)
}
