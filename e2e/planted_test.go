package e2e

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestWebSignUp(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)), newEmail()
	body := object("email", email, "password", "sixsix", "displayName", "Ada")
	tn.visitor().Post("/api/signup", body).Want(403)
	tn.open().refuses(tn.visitor(), "POST", "/api/signup",
		bad("nothing", `{}`, "email", "password"), bad("short", object("email", email, "password", "five5"), "password"))
	id := tn.visitor().Post("/api/signup", body).Want(200).Text("uid")
	tn.visitor().Post("/api/signup", body).Want(409)
	tn.Get("/users/"+id).Want(200).Has("user.displayName", `"Ada"`).Has("user.emailVerified", "false")

	p := tn.signedIn(tn.login(email, "sixsix").Want(200))
	p.Get("/api/me/status").Want(200).Has("verified", "false")
	p.Post("/api/resend-verification", "").Want(200)
	same(t, "mails", []string{email, email}, tn.builtInMail(0, "to="+email).Column("messages", "to"))
	_, token := linkIn(tn.lastMail(email))
	tn.visitor().Post("/api/verify-email", object("token", token, "password", "sixsix")).Want(200).Has("hasPassword", "true")
	tn.visitor().On(tn.site.Instance(1)).Post("/api/check-email-verification", object("email", email)).Is(`{"emailVerified":true}`)
	tn.login(email, "sixsix").Want(200)
}

// Someone registers another person's address, and keeps what lets them in. Then its owner proves it.
func TestProvingAnEmailVoidsWhatWasPlanted(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	for name, prove := range map[string]func(tn tenant, email string){
		"a verification link with a new password": func(tn tenant, email string) {
			tn.visitor().Post("/api/verify-email", object("token", tn.verifyToken(email), "password", "The-owners-1")).Want(200)
		},
		"a reset after the verification link": func(tn tenant, email string) {
			tn.visitor().Post("/api/verify-email", object("token", tn.verifyToken(email))).Want(200)
			tn.confirmReset(tn.resetToken(email), "The-owners-1").Want(200)
		},
		"complete-signup": func(tn tenant, email string) {
			tn.signedIn(tn.completeSignUp(tn.verifyToken(email), "The-owners-1").Want(200)).Get("/api/me/status").Want(200)
		},
		"a reset": func(tn tenant, email string) { tn.confirmReset(tn.resetToken(email), "The-owners-1").Want(200) },
		"an ID token": func(tn tenant, email string) {
			owner := tn.bearer(issuer.Token(oidctest.Claims{Subject: "owner of " + email, Email: email, EmailVerified: true}))
			owner.Get("/api/me/status").Want(200).Has("verified", "true")
		},
	} {
		tn.run("a password, by "+name, func(tn tenant) {
			email := newEmail()
			tn.visitor().Post("/api/signup", object("email", email, "password", password)).Want(200)
			planter := person{tn: tn, email: email}
			phone := planter.phone()
			planter.token = phone.jwt
			ways := []api.Client{tn.bearer(phone.jwt), planter.browser()}
			prove(tn, email)
			for _, way := range ways {
				way.On(tn.site.Instance(1)).Get("/api/profile").Want(401)
			}
			phone.Post("/user/me/authorise", object("session_token", phone.sessionToken)).Want(400)
			tn.login(email, password).Want(401)
		})
		tn.run("an identity, by "+name, func(tn tenant) {
			email := newEmail()
			claims := oidctest.Claims{Subject: "planter of " + email, Email: email, AuthTime: time.Now().Add(-time.Hour)}
			planter := tn.signedIn(tn.visitor().Post(authAPI+"/signup", object("firebase_id_token", issuer.Token(claims))).Want(201))
			ways := []api.Client{planter.Client, planter.browser(), tn.bearer(issuer.Token(claims))}
			prove(tn, email)
			for _, way := range ways {
				way.On(tn.site.Instance(1)).Get("/api/profile").Want(401)
			}
			claims.AuthTime = time.Now().Add(time.Second) // They sign in at the issuer again.
			tn.bearer(issuer.Token(claims)).Get("/api/profile").Want(409)
			tn.finds(query("search", email), email)
		})
	}
}

func TestProvingAnEmailKeepsWhatAPartnerSetUp(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	tn.visitor().Post("/api/verify-email", object("token", tn.verifyToken(p.email))).Want(200).Has("hasPassword", "true")
	p.Get("/api/me/status").Want(200).Has("verified", "true")
	tn.login(p.email, password).Want(200)

	tn.Patch(p.path(), object("email", newEmail())).Want(200)
	p.Get("/api/me/status").Want(200).Has("verified", "false")
}
