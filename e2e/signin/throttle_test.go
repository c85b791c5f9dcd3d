package signin

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestFailedLoginsAreCountedAcrossInstancesAndSurfaces(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"loginFailuresPerAccount":3}`)
	p := tn.NewPerson()
	tn.Login(p.Email, "wrong").Want(401)
	p.OnInstance(1).Post(kit.MobileAPI+"/user/login", kit.Object("email", strings.ToUpper(p.Email), "password", "wrong")).Want(400)
	tn.Login(p.Email, kit.Password).Want(200)
	p.OnInstance(1).Post(kit.AuthAPI+"/password", kit.Object("current_password", "wrong", "new_password", kit.Password)).Want(400)
	locked := tn.Login(p.Email, kit.Password).Want(429).Says("for this account")
	p.Get(kit.AuthAPI + "/me").Want(200)
	tn.Login(tn.NewPerson().Email, kit.Password).Want(200)

	unknown := kit.Object("email", kit.NewEmail(), "password", "wrong")
	guesses := kit.Concurrently(5, func(i int) *api.Reply {
		return tn.Visitor().On(tn.Site.Instance(i)).Post(kit.AuthAPI+"/login", unknown)
	})
	kit.Same(t, "guesses at once", map[int]int{401: 3, 429: 2}, kit.Statuses(guesses))
	kit.SameReply(t, locked, tn.Visitor().Post(kit.AuthAPI+"/login", unknown))

	tn.ConfirmReset(tn.ResetToken(p.Email), kit.Password).Want(200)
	tn.Login(p.Email, kit.Password).Want(200)
}

func TestMailIsLimitedAcrossInstances(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfSignUp":true,"signUpsPerAddress":7}`), kit.NewEmail()
	ask := func(n int, email string) *api.Reply {
		// No proxy is trusted, so this header changes nothing.
		return tn.Visitor().On(tn.Site.Instance(n)).With("X-Forwarded-For", kit.Unique("2001:db8:")+"::1").
			Post(kit.AuthAPI+"/request-verification", kit.Object("email", email))
	}
	kit.Same(t, "statuses", map[int]int{200: 3, 429: 3}, kit.Statuses(kit.Concurrently(6, func(i int) *api.Reply { return ask(i, email) })))
	kit.Same(t, "mails", 3, len(tn.BuiltInMail(0, "to="+email).Column("messages", "to")))
	ask(0, kit.NewEmail()).Want(200)
	ask(1, kit.NewEmail()).Want(429).Says("from this address")
	tn.Visitor().Post("/api/signup", kit.Object("email", kit.NewEmail(), "password", kit.Password)).Want(429)
	kit.NewTenant(t, tn.Site).AllowSignUp().SignUpToken(email)
}

func TestAddressesBehindATrustedProxy(t *testing.T) {
	t.Parallel()
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.New(t, 1, "--trusted-proxies", "127.0.0.1,10.0.0.0/8")).Configure(`{"loginFailuresPerAddress":1}`)
	p := tn.NewPerson()
	from := func(hops, typed string) *api.Reply {
		return tn.Visitor().With("X-Forwarded-For", hops).Post(kit.AuthAPI+"/login", kit.Object("email", p.Email, "password", typed))
	}
	from("203.0.113.7", "wrong").Want(401)
	from("198.51.100.1, 203.0.113.7:4711, 10.1.2.3", kit.Password).Want(429).Says("from this address")
	from("2001:db8::1", "wrong").Want(401)
	from("2001:db8::2", kit.Password).Want(429)
	from("203.0.113.7, 198.51.100.1", kit.Password).Want(200)
	p.Get("/api/user/sessions").Has("sessions.0.address", `"198.51.100.1"`)
}

func TestStrangersDoNotLockOutAKnownAddressOrDevice(t *testing.T) {
	t.Parallel()
	const home, stranger, hotel = "198.51.100.1", "203.0.113.7", "192.0.2.9"
	tn := kit.NewTenant(t, rig.New(t, 2, "--trusted-proxies", "127.0.0.1")).Configure(`{"loginFailuresPerAccount":2}`)
	p, other := tn.NewPerson(), tn.NewPerson()
	from := func(instance int, address string) api.Client {
		return tn.Visitor().On(tn.Site.Instance(instance)).With("X-Forwarded-For", address)
	}
	login := func(c api.Client, typed string) *api.Reply {
		return c.Post(kit.AuthAPI+"/login", kit.Object("email", p.Email, "password", typed))
	}
	mobileLogin := func(c api.Client) *api.Reply {
		return c.Post(kit.MobileAPI+"/user/login", kit.Object("email", p.Email, "password", kit.Password))
	}
	lockOut := func(c api.Client) {
		login(c, "wrong").Want(401)
		login(c, "wrong").Want(401)
		login(c, kit.Password).Want(429).Says("for this account")
	}
	cookie := kit.CookieOf(login(from(0, home), kit.Password).Want(200))
	device := cookie.Name + "=" + cookie.Value
	othersLogin := kit.Object("email", other.Email, "password", kit.Password)
	others := kit.CookieOf(from(0, stranger).Post(kit.MobileAPI+"/user/login", othersLogin).Want(200))

	lockOut(from(0, stranger))
	login(from(1, hotel), kit.Password).Want(429)
	login(from(1, home), kit.Password).Want(200)
	mobileLogin(from(1, home)).Want(200)
	lockOut(from(0, home))

	for _, unknown := range []string{others.Name + "=" + others.Value, cookie.Name + "=9" + cookie.Value, device + "x"} {
		login(from(1, hotel).With("Cookie", unknown), kit.Password).Want(429).HasHeader("Set-Cookie", "")
	}
	login(from(1, home).With("Cookie", device), kit.Password).Want(200)
	mobileLogin(from(1, hotel).With("Cookie", device)).Want(200)
	lockOut(from(0, stranger).With("Cookie", device))

	known := func() int {
		return len(tn.Site.Database(t).Column(`SELECT hash FROM known_addresses WHERE owner = $1`, tn.Stream(p.Path())))
	}
	kit.Same(t, "known addresses", 3, known())
	tn.Delete(p.Path(), "").Want(200)
	kit.Same(t, "known addresses after an erasure", 0, known())
}
