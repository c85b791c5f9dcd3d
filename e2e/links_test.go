package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func (tn tenant) completeSignUp(token, password string) *api.Reply {
	tn.t.Helper()
	return anonymous(tn.t, tn.site).Post(authAPI+"/complete-signup", object("token", token, "password", password))
}

func (tn tenant) confirmReset(token, password string) *api.Reply {
	tn.t.Helper()
	return anonymous(tn.t, tn.site).Post(authAPI+"/password-reset/confirm", object("token", token, "new_password", password))
}

func TestSignUpByMail(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)), newEmail()
	ask := func(email string) *api.Reply {
		return tn.visitor().Post(authAPI+"/request-verification", object("email", email))
	}
	ask(email).Want(403)
	tn.open()
	ask("nobody").Want(400).Has("details", `{"code":"bad_request","field":"email"}`)
	first, second := tn.signUpToken(email), tn.signUpToken(email)
	tn.finds("/users")

	for _, weak := range []string{"Short-1", "no-capitals-1", "NO-SMALL-ONES-1", "No-digits-here"} {
		tn.completeSignUp(first, weak).Want(400).Has("details.field", `"password"`)
	}
	tn.confirmReset(first, password).Want(400)
	tn.configure(`{"selfSignUp":false}`).completeSignUp(first, password).Want(403)
	tn.open().completeSignUp(first, password).Want(201).Has("credentials.is_verified", "true")
	for _, token := range []string{first, second, "", "junk"} {
		tn.visitor().Post(authAPI+"/verify-token", object("token", token)).Want(200).Has("valid", "false").Lacks("email")
		tn.completeSignUp(token, password).Want(400).Has("details.field", `"token"`)
	}
	ask(" " + strings.ToUpper(email)).Want(409)
	tn.finds("/users", email)
}

func TestALinkOrCustomTokenWorksOnceUnderARace(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	// race sends a body from both instances, each with a password of its own, and returns the one that won.
	race := func(path, token, field string, won, lost int) (winner string) {
		t.Helper()
		replies := atOnce(4, func(i int) *api.Reply {
			return tn.visitor().On(tn.site.Instance(i)).Post(path, object("token", token, field, fmt.Sprint(password, i)))
		})
		same(t, path, map[int]int{won: 1, lost: 3}, statuses(replies))
		for i, reply := range replies {
			if reply.Status == won {
				winner = fmt.Sprint(password, i)
			}
		}
		return winner
	}
	email := newEmail()
	tn.login(email, race(authAPI+"/complete-signup", tn.signUpToken(email), "password", 201, 400)).Want(200)
	tn.login(email, race(authAPI+"/password-reset/confirm", tn.resetToken(email), "new_password", 200, 400)).Want(200)

	email = newEmail()
	race(authAPI+"/custom-token", tn.Post("/users", newUser(email)).Want(200).Text("customToken"), "ignored", 200, 401)
	tn.login(email, race("/api/verify-email", tn.verifyToken(email), "password", 200, 400)).Want(200)
}

func TestWhatVoidsALink(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for name, void := range map[string]func(person){
		"an email change, even if undone": func(p person) {
			p.tn.Patch(p.path(), object("email", newEmail())).Want(200)
			p.tn.Patch(p.path(), object("email", p.email)).Want(200)
		},
		"a password change": func(p person) {
			p.Post(authAPI+"/password", object("current_password", password, "new_password", "another one")).Want(200)
		},
		"the use of a later link": func(p person) { p.tn.confirmReset(p.tn.resetToken(p.email), password).Want(200) },
		"a deletion, though the email is taken again": func(p person) {
			p.tn.Delete(p.path(), `{"deleteUserData":false}`).Want(200)
			p.tn.create(p.email)
		},
		"expiry": func(p person) {
			p.tn.site.Database(p.tn.t).Exec(`UPDATE link_tokens SET expires_at = now() WHERE owner = $1`, p.tn.stream(p.path()))
		},
	} {
		tn.run(name, func(tn tenant) {
			p := tn.newPerson()
			reset, verify := tn.resetToken(p.email), tn.verifyToken(p.email)
			tn.visitor().Get("/link/reset-password?token=" + reset).Want(200)
			tn.visitor().Get("/link/verify-email?token=" + verify).Want(200)
			void(p)
			tn.unchangedBy(func() {
				tn.confirmReset(reset, password).Want(400)
				tn.visitor().Post("/api/verify-email", object("token", verify)).Want(400)
			})
		})
	}
}

func TestLinksComeFromSettingsAlone(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"selfSignUp":true,"mailsPerRecipient":0}`)
	forger := tn.visitor().With("Host", "evil.example").With("X-Forwarded-Host", "evil.example").With("Origin", "https://evil.example")
	user, stranger := tn.newPerson().email, newEmail()
	leads := func(path, email, source, want string) {
		t.Helper()
		forger.Post(path, object("email", email, "source", source)).Want(200)
		link, token := linkIn(tn.lastMail(email))
		same(t, "the link", want+"token="+token, link)
	}
	ours := tn.site.Instance(0).URL() + "/link/"
	leads(authAPI+"/request-verification", stranger, "", ours+"sign-up?")
	leads("/api/resend-verification", user, "", ours+"verify-email?")
	leads(authAPI+"/password-reset", user, "app", ours+"reset-password?")

	tn.configure(`{"name":"Acme","signUpUrl":"https://acme.example/join","verifyUrl":"https://acme.example/v?lang=en",
		"resetUrl":"https://acme.example/reset","appResetUrl":"acme://reset"}`)
	leads(authAPI+"/request-verification", stranger, "", "https://acme.example/join?")
	leads("/api/resend-verification", user, "", "https://acme.example/v?lang=en&")
	leads(authAPI+"/password-reset", user, "web", "https://acme.example/reset?")
	leads(authAPI+"/password-reset", user, "APP", "acme://reset?")
	same(t, "the subjects", []string{"Reset your password for the Acme app", "Reset your Acme password"},
		tn.builtInMail(0, "to="+user).Column("messages", "subject")[:2])
}

func TestLinkPagesWorkWithNoFrontEnd(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	browser := anonymous(t, tn.site).On(tn.site.Instance(1)).With("Content-Type", "application/x-www-form-urlencoded")
	follow := func(page, token, email, chosen string) {
		t.Helper()
		address := page + "?token=" + token
		for range 2 { // A mail scanner opens it first.
			shown := browser.Get(address).Want(200).HasHeader("Referrer-Policy", "no-referrer").HasHeader("Cache-Control", "no-store")
			mentions(t, string(shown.Body), `<form method="post">`, `name="token" value="`+token+`"`, strings.ReplaceAll(email, "'", "&#39;"))
			mentions(t, shown.Header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
		}
		send := func(typed string) *api.Reply {
			return browser.With("Origin", "null").Post(address, url.Values{"token": {token}, "password": {typed}}.Encode())
		}
		mentions(t, string(send("short").Want(400).Body), "must be at least", `<form method="post">`)
		mentions(t, string(send(chosen).Want(200).Body), "You can sign in now")
		tn.login(email, chosen).Want(200).Has("credentials.is_verified", "true")
		mentions(t, string(send(chosen).Want(200).Body), "You can sign in now") // A double tap.
		mentions(t, string(send("another password").Want(400).Body), "no longer works")
		tn.login(email, chosen).Want(200)
		mentions(t, string(browser.Get(address).Want(400).Body), "no longer works")
	}
	email := "o'" + newEmail()
	follow("/link/sign-up", tn.signUpToken(email), email, "é & a+b = 100%")
	follow("/link/reset-password", tn.resetToken(email), email, " spaces count ")
	browser.Get("/link/sign-up?token=%00%3Cscript%3E").Want(400)
}

func TestAskingForMailTellsNothing(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	known, unknown := tn.newPerson().email, newEmail()
	for _, path := range []string{authAPI + "/password-reset", "/api/resend-verification", "/api/check-email-verification"} {
		for range 4 {
			sameAnswer(t, tn.visitor().Post(path, object("email", known)).Want(200), tn.visitor().Post(path, object("email", unknown)))
		}
	}
	same(t, "mails, at three of each kind", 6, len(tn.builtInMail(0, "to="+known).Column("messages", "to")))
	tn.builtInMail(0, "to="+unknown).Is(`{"messages":[]}`)
}
