package signin

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func completeSignUp(tn kit.Tenant, token, password string) *api.Reply {
	tn.T.Helper()
	return kit.Anonymous(tn.T, tn.Site).Post(kit.AuthAPI+"/complete-signup", kit.Object("token", token, "password", password))
}

func TestSignUpByMail(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)), kit.NewEmail()
	ask := func(email string) *api.Reply {
		return tn.Visitor().Post(kit.AuthAPI+"/request-verification", kit.Object("email", email))
	}
	ask(email).Want(403)
	tn.AllowSignUp()
	ask("nobody").Want(400).Has("details", `{"code":"bad_request","field":"email"}`)
	first, second := tn.SignUpToken(email), tn.SignUpToken(email)
	tn.Finds("/users")

	for _, weak := range []string{"Short-1", "no-capitals-1", "NO-SMALL-ONES-1", "No-digits-here"} {
		completeSignUp(tn, first, weak).Want(400).Has("details.field", `"password"`)
	}
	tn.ConfirmReset(first, kit.Password).Want(400)
	completeSignUp(tn.Configure(`{"selfSignUp":false}`), first, kit.Password).Want(403)
	completeSignUp(tn.AllowSignUp(), first, kit.Password).Want(201).Has("credentials.is_verified", "true")
	for _, token := range []string{first, second, "", "junk"} {
		tn.Visitor().Post(kit.AuthAPI+"/verify-token", kit.Object("token", token)).Want(200).Has("valid", "false").Lacks("email")
		completeSignUp(tn, token, kit.Password).Want(400).Has("details.field", `"token"`)
	}
	ask(" " + strings.ToUpper(email)).Want(409)
	tn.Finds("/users", email)
}

func TestALinkOrCustomTokenWorksOnceUnderARace(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	// race sends a body from both instances, each with a password of its own, and returns the one that won.
	race := func(path, token, field string, won, lost int) (winner string) {
		t.Helper()
		replies := kit.Concurrently(4, func(i int) *api.Reply {
			return tn.Visitor().On(tn.Site.Instance(i)).Post(path, kit.Object("token", token, field, fmt.Sprint(kit.Password, i)))
		})
		kit.Same(t, path, map[int]int{won: 1, lost: 3}, kit.Statuses(replies))
		for i, reply := range replies {
			if reply.Status == won {
				winner = fmt.Sprint(kit.Password, i)
			}
		}
		return winner
	}
	email := kit.NewEmail()
	tn.Login(email, race(kit.AuthAPI+"/complete-signup", tn.SignUpToken(email), "password", 201, 400)).Want(200)
	tn.Login(email, race(kit.AuthAPI+"/password-reset/confirm", tn.ResetToken(email), "new_password", 200, 400)).Want(200)

	email = kit.NewEmail()
	race(kit.AuthAPI+"/custom-token", tn.Post("/users", kit.NewUser(email)).Want(200).Text("customToken"), "ignored", 200, 401)
	tn.Login(email, race("/api/verify-email", tn.VerifyToken(email), "password", 200, 400)).Want(200)
}

func TestWhatVoidsALink(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for name, void := range map[string]func(kit.Person){
		"an email change, even if undone": func(p kit.Person) {
			p.Tn.Patch(p.Path(), kit.Object("email", kit.NewEmail())).Want(200)
			p.Tn.Patch(p.Path(), kit.Object("email", p.Email)).Want(200)
		},
		"a password change": func(p kit.Person) {
			p.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", "another one")).Want(200)
		},
		"the use of a later link": func(p kit.Person) { p.Tn.ConfirmReset(p.Tn.ResetToken(p.Email), kit.Password).Want(200) },
		"a deletion, though the email is taken again": func(p kit.Person) {
			p.Tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200)
			p.Tn.Create(p.Email)
		},
		"expiry": func(p kit.Person) {
			p.Tn.Site.Database(p.Tn.T).Exec(`UPDATE link_tokens SET expires_at = now() WHERE owner = $1`, p.Tn.Stream(p.Path()))
		},
	} {
		tn.Run(name, func(tn kit.Tenant) {
			p := tn.NewPerson()
			reset, verify := tn.ResetToken(p.Email), tn.VerifyToken(p.Email)
			tn.Visitor().Get("/link/reset-password?token=" + reset).Want(200)
			tn.Visitor().Get("/link/verify-email?token=" + verify).Want(200)
			void(p)
			tn.UnchangedBy(func() {
				tn.ConfirmReset(reset, kit.Password).Want(400)
				tn.Visitor().Post("/api/verify-email", kit.Object("token", verify)).Want(400)
			})
		})
	}
}

func TestLinksComeFromSettingsAlone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfSignUp":true,"mailsPerRecipient":0}`)
	forger := tn.Visitor().With("Host", "evil.example").With("X-Forwarded-Host", "evil.example").With("Origin", "https://evil.example")
	user, stranger := tn.NewPerson().Email, kit.NewEmail()
	leads := func(path, email, source, want string) {
		t.Helper()
		forger.Post(path, kit.Object("email", email, "source", source)).Want(200)
		link, token := kit.LinkIn(tn.LastMail(email))
		kit.Same(t, "the link", want+"token="+token, link)
	}
	ours := tn.Site.Instance(0).URL() + "/link/"
	leads(kit.AuthAPI+"/request-verification", stranger, "", ours+"sign-up?")
	leads("/api/resend-verification", user, "", ours+"verify-email?")
	leads(kit.AuthAPI+"/password-reset", user, "app", ours+"reset-password?")

	tn.Configure(`{"name":"Acme","signUpUrl":"https://acme.example/join","verifyUrl":"https://acme.example/v?lang=en",
		"resetUrl":"https://acme.example/reset","appResetUrl":"acme://reset"}`)
	leads(kit.AuthAPI+"/request-verification", stranger, "", "https://acme.example/join?")
	leads("/api/resend-verification", user, "", "https://acme.example/v?lang=en&")
	leads(kit.AuthAPI+"/password-reset", user, "web", "https://acme.example/reset?")
	leads(kit.AuthAPI+"/password-reset", user, "APP", "acme://reset?")
	kit.Same(t, "the subjects", []string{"Reset your password for the Acme app", "Reset your Acme password"},
		tn.BuiltInMail(0, "to="+user).Column("messages", "subject")[:2])
}

func TestLinkPagesWorkWithNoFrontEnd(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	browser := kit.Anonymous(t, tn.Site).On(tn.Site.Instance(1)).With("Content-Type", "application/x-www-form-urlencoded")
	follow := func(page, token, email, chosen string) {
		t.Helper()
		address := page + "?token=" + token
		for range 2 { // A mail scanner opens it first.
			shown := browser.Get(address).Want(200).HasHeader("Referrer-Policy", "no-referrer").HasHeader("Cache-Control", "no-store")
			kit.Mentions(t, string(shown.Body), `<form method="post">`, `name="token" value="`+token+`"`, strings.ReplaceAll(email, "'", "&#39;"))
			kit.Mentions(t, shown.Header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
		}
		send := func(typed string) *api.Reply {
			return browser.With("Origin", "null").Post(address, url.Values{"token": {token}, "password": {typed}}.Encode())
		}
		kit.Mentions(t, string(send("short").Want(400).Body), "must be at least", `<form method="post">`)
		kit.Mentions(t, string(send(chosen).Want(200).Body), "You can sign in now")
		tn.Login(email, chosen).Want(200).Has("credentials.is_verified", "true")
		kit.Mentions(t, string(send(chosen).Want(200).Body), "You can sign in now") // A double tap.
		kit.Mentions(t, string(send("another password").Want(400).Body), "no longer works")
		tn.Login(email, chosen).Want(200)
		kit.Mentions(t, string(browser.Get(address).Want(400).Body), "no longer works")
	}
	email := "o'" + kit.NewEmail()
	follow("/link/sign-up", tn.SignUpToken(email), email, "é & a+b = 100%")
	follow("/link/reset-password", tn.ResetToken(email), email, " spaces count ")
	browser.Get("/link/sign-up?token=%00%3Cscript%3E").Want(400)
}

func TestAskingForMailTellsNothing(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	known, unknown := tn.NewPerson().Email, kit.NewEmail()
	for _, path := range []string{kit.AuthAPI + "/password-reset", "/api/resend-verification", "/api/check-email-verification"} {
		for range 4 {
			kit.SameReply(t, tn.Visitor().Post(path, kit.Object("email", known)).Want(200), tn.Visitor().Post(path, kit.Object("email", unknown)))
		}
	}
	kit.Same(t, "mails, at three of each kind", 6, len(tn.BuiltInMail(0, "to="+known).Column("messages", "to")))
	tn.BuiltInMail(0, "to="+unknown).Is(`{"messages":[]}`)
}
