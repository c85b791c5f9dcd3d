package signin

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestWebSignUp(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)), kit.NewEmail()
	body := kit.Object("email", email, "password", "eight-ch", "displayName", "Ada")
	tn.Visitor().Post("/api/signup", body).Want(403)
	tn.AllowSignUp().Refuses(tn.Visitor(), "POST", "/api/signup",
		kit.Bad("nothing", `{}`, "email", "password"), kit.Bad("short", kit.Object("email", email, "password", "five5"), "password"))
	id := tn.Visitor().Post("/api/signup", body).Want(200).Text("uid")
	tn.Visitor().Post("/api/signup", body).Want(409)
	tn.Get("/users/"+id).Want(200).Has("user.displayName", `"Ada"`).Has("user.emailVerified", "false")

	p := tn.SignedIn(tn.Login(email, "eight-ch").Want(200))
	p.Get("/api/me/status").Want(200).Has("verified", "false")
	p.Post("/api/resend-verification", "").Want(200)
	kit.Same(t, "mails", []string{email, email}, tn.BuiltInMail(0, "to="+email).Column("messages", "to"))
	_, token := kit.LinkIn(tn.LastMail(email))
	tn.Visitor().Post("/api/verify-email", kit.Object("token", token, "password", "eight-ch")).Want(200).Has("hasPassword", "true")
	tn.Visitor().On(tn.Site.Instance(1)).Post("/api/check-email-verification", kit.Object("email", email)).Is(`{"emailVerified":true}`)
	tn.Login(email, "eight-ch").Want(200)
}

// Someone registers another person's address, and keeps what lets them in. Then its owner proves it.
func TestProvingAnEmailVoidsWhatWasPlanted(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	for name, prove := range map[string]func(tn kit.Tenant, email string){
		"a verification link with a new password": func(tn kit.Tenant, email string) {
			tn.Visitor().Post("/api/verify-email", kit.Object("token", tn.VerifyToken(email), "password", "The-owners-1")).Want(200)
		},
		"a reset after the verification link": func(tn kit.Tenant, email string) {
			tn.Visitor().Post("/api/verify-email", kit.Object("token", tn.VerifyToken(email))).Want(200)
			tn.ConfirmReset(tn.ResetToken(email), "The-owners-1").Want(200)
		},
		"complete-signup": func(tn kit.Tenant, email string) {
			tn.SignedIn(completeSignUp(tn, tn.VerifyToken(email), "The-owners-1").Want(200)).Get("/api/me/status").Want(200)
		},
		"a reset": func(tn kit.Tenant, email string) { tn.ConfirmReset(tn.ResetToken(email), "The-owners-1").Want(200) },
		"an ID token": func(tn kit.Tenant, email string) {
			owner := tn.Bearer(issuer.Token(oidctest.Claims{Subject: "owner of " + email, Email: email, EmailVerified: true}))
			owner.Get("/api/me/status").Want(200).Has("verified", "true")
		},
	} {
		tn.Run("a password, by "+name, func(tn kit.Tenant) {
			email := kit.NewEmail()
			tn.Visitor().Post("/api/signup", kit.Object("email", email, "password", kit.Password)).Want(200)
			planter := kit.Person{Tn: tn, Email: email}
			phone := planter.Phone()
			planter.Token = phone.JWT
			ways := []api.Client{tn.Bearer(phone.JWT), planter.Browser()}
			prove(tn, email)
			for _, way := range ways {
				way.On(tn.Site.Instance(1)).Get("/api/profile").Want(401)
			}
			phone.Post("/user/me/authorise", kit.Object("session_token", phone.SessionToken)).Want(400)
			tn.Login(email, kit.Password).Want(401)
		})
		tn.Run("an identity, by "+name, func(tn kit.Tenant) {
			email := kit.NewEmail()
			claims := oidctest.Claims{Subject: "planter of " + email, Email: email, AuthTime: time.Now().Add(-time.Hour)}
			planter := tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", issuer.Token(claims))).Want(201))
			ways := []api.Client{planter.Client, planter.Browser(), tn.Bearer(issuer.Token(claims))}
			prove(tn, email)
			for _, way := range ways {
				way.On(tn.Site.Instance(1)).Get("/api/profile").Want(401)
			}
			claims.AuthTime = time.Now().Add(time.Second) // They sign in at the issuer again.
			tn.Bearer(issuer.Token(claims)).Get("/api/profile").Want(409)
			tn.Finds(kit.Query("search", email), email)
		})
	}
}

func TestProvingAnEmailKeepsWhatAPartnerSetUp(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	tn.Visitor().Post("/api/verify-email", kit.Object("token", tn.VerifyToken(p.Email))).Want(200).Has("hasPassword", "true")
	p.Get("/api/me/status").Want(200).Has("verified", "true")
	tn.Login(p.Email, kit.Password).Want(200)

	tn.Patch(p.Path(), kit.Object("email", kit.NewEmail())).Want(200)
	p.Get("/api/me/status").Want(200).Has("verified", "false")
}
