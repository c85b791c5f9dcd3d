package e2e

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestBadIDTokensAreRefused(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer, untrusted := tn.newIssuer(), oidctest.Start(t)
	good := oidctest.Claims{Email: newEmail(), EmailVerified: true}
	tn.unchangedBy(func() {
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
			tn.bearer(token).Get("/api/profile").Want(401).Says(why)
			tn.visitor().Post("/api/auth/session", object("idToken", token)).Want(401).Says(why).HasHeader("Set-Cookie", "")
			tn.visitor().Post(authAPI+"/signup", object("firebase_id_token", token)).Want(401).Says(why)
		}
	})
	same(t, "requests to an issuer that is not trusted", 0, untrusted.KeyFetches())

	holder := tn.bearer(issuer.Token(good))
	holder.Get(authAPI + "/me").Want(401).Says("sign up first")
	tn.configure(`{"selfSignUp":false}`)
	holder.Get("/api/profile").Want(403)
	tn.open()
	holder.Get("/api/profile").Want(200).Has("firebaseClaims.sub", `"subject"`)
	tn.configure(`{"issuers":null}`)
	holder.Get("/api/profile").Want(401)
}

func TestAnIssuerRotatesAndGoesDown(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer, own := tn.newIssuer(), tn.newPerson()
	status := func() *api.Reply {
		return tn.bearer(issuer.Token(oidctest.Claims{Name: unique("token ")})).Get("/api/me/status")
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
	tn.bearer(earlier).Get("/api/me/status").Want(200)
	tn.Get("/users?includeTotal=true").Want(200).Has("total", "2").Lacks("users.1.email")
}

func TestSignUpByIDToken(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	signUp := func(email, rest string) *api.Reply {
		token := issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true})
		return tn.visitor().Post(authAPI+"/signup", `{"firebase_id_token":"`+token+`"`+rest+`}`)
	}
	first := signUp("ada@example.com", `,"username":"Ada_Q","profile_data":{"display_name":"Ada Q","first_name":"Ada","last_name":"Quill",
		"membership_role":"athlete","platform":"ios","notification_settings":{"weekly":false},
		"preferences":{"language":"FR","timezone":"Europe/Paris","unit_system":"metric"},"roles":["admin"],"cms":{"status":"active"}}`).Want(201)
	p := tn.signedIn(first)
	first.Has("is_new_user", "true").Has("profile", `{"user_id":"`+p.id+`","email":"ada@example.com","username":"Ada_Q",
		"membership_role":"athlete","display_name":"Ada Q","first_name":"Ada","last_name":"Quill","platform":"ios",
		"notification_settings":{"weekly":false},"preferences":{"language":"fr","timezone":"Europe/Paris","unit_system":"metric"}}`)
	p.Get("/api/user/preferences").Want(200).Has("preferences.timezone", `"Europe/Paris"`)
	tn.Get(p.path()).Want(200).Lacks("user.cms").Has("user.personalInfo.lastName", `"Quill"`)

	signUp("ada@example.com", `,"username":"other","profile_data":{"membership_role":"coach","display_name":"Other"}`).Want(200).
		Has("is_new_user", "false").Has("profile.membership_role", `"coach"`).Has("credentials.roles", `["user"]`).
		Has("profile.username", `"Ada_Q"`).Has("profile.display_name", `"Ada Q"`)
	tn.unchangedBy(func() {
		signUp("b@example.com", `,"username":"ADA_q"`).Want(409).Says("username")
		signUp("b@example.com", `,"username":"a b"`).Want(400).Has("details.field", `"username"`)
		signUp("b@example.com", `,"profile_data":{"membership_role":"admin"}`).Want(400).Has("details.field", `"profile_data.membership_role"`)
	})
	mentions(t, signUp("ada.q@example.com", "").Want(201).Text("profile.username"), "ada_q_")
	tn.Delete(p.path(), "").Want(200)
	signUp("b@example.com", `,"username":"ADA_q"`).Want(201)
}

func TestAnIdentitysFirstRequestsComeAtOnce(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	for name, claims := range map[string]oidctest.Claims{
		"verified":   {Email: newEmail(), EmailVerified: true},
		"unverified": {Email: newEmail()},
		"no email":   {},
		"joining":    {Email: tn.newPerson().email, EmailVerified: true},
	} {
		claims.Subject = name
		holder := tn.bearer(issuer.Token(claims))
		replies := atOnce(8, func(i int) *api.Reply { return holder.On(tn.site.Instance(i)).Get("/api/profile") })
		for _, reply := range replies {
			reply.Want(200).Has("user.uid", api.JSON(replies[0].At("user.uid")))
		}
		same(t, name+": the sessions' kinds", "outside", holder.Get("/api/user/sessions").Want(200).Text("sessions.0.kind"))
	}
	tn.Get("/users?includeTotal=true").Want(200).Has("total", "4")
}

func TestAnIdentityJoinsOnlyByAVerifiedEmail(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer, p := tn.newIssuer(), tn.newPerson()
	tn.unchangedBy(func() {
		unverified := tn.bearer(issuer.Token(oidctest.Claims{Email: p.email}))
		unverified.Get("/api/profile").Want(409).Says("does not say that the email is verified")
		unverified.Get(authAPI + "/me").Want(401)
		tn.bearer(issuer.Token(oidctest.Claims{Subject: p.id})).Get(authAPI + "/me").Want(401)
	})
	tn.bearer(issuer.Token(oidctest.Claims{Email: p.email, EmailVerified: true})).Get(authAPI+"/me").Want(200).
		Has("user_id", api.JSON(p.id)).Has("is_verified", "true")
	p.Get(authAPI + "/me").Want(200)

	// Once linked, it is the subject that counts, even with another user's email.
	moved := oidctest.Claims{Email: tn.newPerson().email, EmailVerified: true, AuthTime: time.Now().Add(time.Second)}
	tn.bearer(issuer.Token(moved)).Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(p.id)).Has("email", api.JSON(p.email))

	late := oidctest.Claims{Subject: "verifies later", Email: newEmail(), AuthTime: time.Now().Add(-time.Hour)}
	tn.bearer(issuer.Token(late)).Get("/api/me/status").Want(200).Has("verified", "false")
	late.EmailVerified = true
	tn.bearer(issuer.Token(late)).Get("/api/me/status").Want(200).Has("verified", "true")
}

func TestAnEarlierSignInAtTheIssuerStaysOut(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	for name, end := range map[string]func(person){
		"a reset":    func(p person) { p.tn.confirmReset(p.tn.resetToken(p.email), password).Want(200) },
		"a deletion": func(p person) { p.tn.Delete(p.path(), `{"deleteUserData":false}`).Want(200) },
		"an erasure": func(p person) { p.tn.Delete(p.path(), "").Want(200) },
		"a logout":   func(p person) { p.Post(authAPI+"/logout", "").Want(200) },
	} {
		tn.run(name, func(tn tenant) {
			email, now := newEmail(), time.Now()
			signedInAt := func(authTime time.Time) string {
				return issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true, AuthTime: authTime, Name: unique("token ")})
			}
			used := signedInAt(now.Add(-time.Hour))
			p := tn.signedIn(tn.visitor().Post(authAPI+"/signup", object("firebase_id_token", used)).Want(201))
			end(p)
			refused := []string{used, p.token, signedInAt(now.Add(-time.Hour))}
			if name != "a logout" {
				refused = append(refused, signedInAt(now.Add(-time.Minute)))
			}
			stayOut := func() {
				for n, token := range refused {
					tn.bearer(token).On(tn.site.Instance(n)).Get("/api/profile").Want(401)
					tn.visitor().Post(authAPI+"/signup", object("firebase_id_token", token)).Want(401)
				}
			}
			tn.unchangedBy(stayOut)
			tn.bearer(signedInAt(time.Now())).Get("/api/profile").Want(200)
			stayOut()
		})
	}
}
