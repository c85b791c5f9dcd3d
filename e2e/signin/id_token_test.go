package signin

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestBadIDTokensAreRefused(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, untrusted := tn.NewIssuer(), oidctest.Start(t)
	good := oidctest.Claims{Email: kit.NewEmail(), EmailVerified: true}
	tn.UnchangedBy(func() {
		for token, why := range map[string]string{
			issuer.Token(oidctest.Claims{Audience: "another-app"}):                "another audience",
			issuer.Token(oidctest.Claims{Issued: time.Now().Add(-2 * time.Hour)}): "expired",
			issuer.Token(oidctest.Claims{Issued: time.Now().Add(time.Hour)}):      "not valid yet",
			issuer.Token(oidctest.Claims{Extra: map[string]any{"sub": "a\x00b"}}): "no valid sub",
			issuer.UnsignedToken(good):                                            "asymmetric",
			issuer.HMACToken(good):                                                "asymmetric",
			issuer.WronglySignedToken(good):                                       "wrong signature",
			untrusted.Token(good):                                                 "not trusted",
		} {
			tn.Bearer(token).Get("/api/profile").Want(401).Says(why)
			tn.Visitor().Post("/api/auth/session", kit.Object("idToken", token)).Want(401).Says(why).HasHeader("Set-Cookie", "")
			tn.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", token)).Want(401).Says(why)
		}
	})
	kit.Same(t, "requests to an issuer that is not trusted", 0, untrusted.KeyFetches())

	holder := tn.Bearer(issuer.Token(good))
	holder.Get(kit.AuthAPI + "/me").Want(401).Says("sign up first")
	tn.Configure(`{"selfSignUp":false}`)
	holder.Get("/api/profile").Want(403)
	tn.AllowSignUp()
	holder.Get("/api/profile").Want(200).Has("firebaseClaims.sub", `"subject"`)
	tn.Configure(`{"issuers":null}`)
	holder.Get("/api/profile").Want(401)
}

func TestAnIssuerRotatesAndGoesDown(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, own := tn.NewIssuer(), tn.NewPerson()
	status := func() *api.Reply {
		return tn.Bearer(issuer.Token(oidctest.Claims{Name: kit.Unique("token ")})).Get("/api/me/status")
	}
	issuer.Down()
	status().Want(503)
	own.Get("/api/me/status").Want(200)
	issuer.Up()
	status().Want(200)

	issuer.Down()
	status().Want(200)
	earlier := issuer.Token(oidctest.Claims{})
	issuer.Rotate()
	status().Want(401).Says("cannot be fetched")
	issuer.Up()
	status().Want(200)
	tn.Bearer(earlier).Get("/api/me/status").Want(200)
	tn.Get("/users?includeTotal=true").Want(200).Has("total", "2").Lacks("users.1.email")
}

func TestSignUpByIDToken(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	signUp := func(email, rest string) *api.Reply {
		token := issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true})
		return tn.Visitor().Post(kit.AuthAPI+"/signup", `{"firebase_id_token":"`+token+`"`+rest+`}`)
	}
	first := signUp("ada@example.com", `,"username":"Ada_Q","profile_data":{"display_name":"Ada Q","first_name":"Ada","last_name":"Quill",
		"membership_role":"athlete","platform":"ios","notification_settings":{"weekly":false},
		"preferences":{"language":"FR","timezone":"Europe/Paris","unit_system":"metric"},"roles":["admin"],"cms":{"status":"active"}}`).Want(201)
	p := tn.SignedIn(first)
	first.Has("is_new_user", "true").Has("profile", `{"user_id":"`+p.ID+`","email":"ada@example.com","username":"Ada_Q",
		"membership_role":"athlete","display_name":"Ada Q","first_name":"Ada","last_name":"Quill","platform":"ios",
		"notification_settings":{"weekly":false},"preferences":{"language":"fr","timezone":"Europe/Paris","unit_system":"metric"}}`)
	p.Get("/api/user/preferences").Want(200).Has("preferences.timezone", `"Europe/Paris"`)
	tn.Get(p.Path()).Want(200).Lacks("user.cms").Has("user.personalInfo.lastName", `"Quill"`)

	signUp("ada@example.com", `,"username":"other","profile_data":{"membership_role":"coach","display_name":"Other"}`).Want(200).
		Has("is_new_user", "false").Has("profile.membership_role", `"coach"`).Has("credentials.roles", `["user"]`).
		Has("profile.username", `"Ada_Q"`).Has("profile.display_name", `"Ada Q"`)
	tn.UnchangedBy(func() {
		signUp("b@example.com", `,"username":"ADA_q"`).Want(409).Says("username")
		signUp("b@example.com", `,"username":"a b"`).Want(400).Has("details.field", `"username"`)
		signUp("b@example.com", `,"profile_data":{"membership_role":"admin"}`).Want(400).Has("details.field", `"profile_data.membership_role"`)
	})
	kit.Mentions(t, signUp("ada.q@example.com", "").Want(201).Text("profile.username"), "ada_q_")
	tn.Delete(p.Path(), "").Want(200)
	signUp("b@example.com", `,"username":"ADA_q"`).Want(201)
}

func TestAnIdentitysFirstRequestsComeAtOnce(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	for name, claims := range map[string]oidctest.Claims{
		"verified":   {Email: kit.NewEmail(), EmailVerified: true},
		"unverified": {Email: kit.NewEmail()},
		"no email":   {},
		"joining":    {Email: tn.NewPerson().Email, EmailVerified: true},
	} {
		claims.Subject = name
		holder := tn.Bearer(issuer.Token(claims))
		replies := kit.Concurrently(8, func(i int) *api.Reply { return holder.On(tn.Site.Instance(i)).Get("/api/profile") })
		for _, reply := range replies {
			reply.Want(200).Has("user.uid", api.JSON(replies[0].At("user.uid")))
		}
		kit.Same(t, name+": the sessions' kinds", "outside", holder.Get("/api/user/sessions").Want(200).Text("sessions.0.kind"))
	}
	tn.Get("/users?includeTotal=true").Want(200).Has("total", "4")
}

func TestAnIdentityJoinsOnlyByAVerifiedEmail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, p := tn.NewIssuer(), tn.NewPerson()
	tn.UnchangedBy(func() {
		unverified := tn.Bearer(issuer.Token(oidctest.Claims{Email: p.Email}))
		unverified.Get("/api/profile").Want(409).Says("does not say that the email is verified")
		unverified.Get(kit.AuthAPI + "/me").Want(401)
		tn.Bearer(issuer.Token(oidctest.Claims{Subject: p.ID})).Get(kit.AuthAPI + "/me").Want(401)
	})
	tn.Bearer(issuer.Token(oidctest.Claims{Email: p.Email, EmailVerified: true})).Get(kit.AuthAPI+"/me").Want(200).
		Has("user_id", api.JSON(p.ID)).Has("is_verified", "true")
	p.Get(kit.AuthAPI + "/me").Want(200)

	// Once linked, it is the subject that counts, even with another user's email.
	moved := oidctest.Claims{Email: tn.NewPerson().Email, EmailVerified: true, AuthTime: time.Now().Add(time.Second)}
	tn.Bearer(issuer.Token(moved)).Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(p.ID)).Has("email", api.JSON(p.Email))

	late := oidctest.Claims{Subject: "verifies later", Email: kit.NewEmail(), AuthTime: time.Now().Add(-time.Hour)}
	tn.Bearer(issuer.Token(late)).Get("/api/me/status").Want(200).Has("verified", "false")
	late.EmailVerified = true
	tn.Bearer(issuer.Token(late)).Get("/api/me/status").Want(200).Has("verified", "true")
}

func TestAnEarlierSignInAtTheIssuerStaysOut(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	for name, end := range map[string]func(kit.Person){
		"a reset":    func(p kit.Person) { p.Tn.ConfirmReset(p.Tn.ResetToken(p.Email), kit.Password).Want(200) },
		"a deletion": func(p kit.Person) { p.Tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200) },
		"an erasure": func(p kit.Person) { p.Tn.Delete(p.Path(), "").Want(200) },
		"a logout":   func(p kit.Person) { p.Post(kit.AuthAPI+"/logout", "").Want(200) },
	} {
		tn.Run(name, func(tn kit.Tenant) {
			email, now := kit.NewEmail(), time.Now()
			signedInAt := func(authTime time.Time) string {
				return issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true, AuthTime: authTime, Name: kit.Unique("token ")})
			}
			used := signedInAt(now.Add(-time.Hour))
			p := tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", used)).Want(201))
			end(p)
			refused := []string{used, p.Token, signedInAt(now.Add(-time.Hour))}
			if name != "a logout" {
				refused = append(refused, signedInAt(now.Add(-time.Minute)))
			}
			stayOut := func() {
				for n, token := range refused {
					tn.Bearer(token).On(tn.Site.Instance(n)).Get("/api/profile").Want(401)
					tn.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", token)).Want(401)
				}
			}
			tn.UnchangedBy(stayOut)
			tn.Bearer(signedInAt(time.Now())).Get("/api/profile").Want(200)
			stayOut()
		})
	}
}
