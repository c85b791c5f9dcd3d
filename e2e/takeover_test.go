package e2e

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// signUpByPassword registers an address through the web API, and returns the token of the link that it mails.
func (tn tenant) signUpByPassword(email string) string {
	tn.t.Helper()
	tn.visitor().Post("/api/signup", object("email", email, "password", password)).Want(200)
	_, token := linkIn(tn.lastMail(email))
	return token
}

// sendForm posts the form of a link's page.
func (tn tenant) sendForm(page, token, typed string) *api.Reply {
	tn.t.Helper()
	return anonymous(tn.t, tn.site).With("Content-Type", "application/x-www-form-urlencoded").
		Post(page, url.Values{"token": {token}, "password": {typed}}.Encode())
}

func TestTheLinkOfASignUpKeepsItsPassword(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	for name, verify := range map[string]func(token string) *api.Reply{
		"the token alone": func(token string) *api.Reply {
			return tn.visitor().Post("/api/verify-email", object("token", token)).Has("hasPassword", "true")
		},
		"the same password": func(token string) *api.Reply {
			return tn.visitor().Post("/api/verify-email", object("token", token, "password", password))
		},
		"the page":         func(token string) *api.Reply { return tn.sendForm("/link/verify-email", token, "mistyped password") },
		"the sign-up page": func(token string) *api.Reply { return tn.sendForm("/link/sign-up", token, "mistyped password") },
	} {
		tn.run(name, func(tn tenant) {
			email := newEmail()
			token := tn.signUpByPassword(email)
			p := tn.signedIn(tn.login(email, password).Want(200))
			verify(token).Want(200)
			p.Get("/api/me/status").Want(200).Has("verified", "true")
			tn.login(email, password).Want(200)
		})
	}
}

func TestTheLinkOfASignUpKeepsItsIdentity(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)).open(), newEmail()
	claims, issuer := oidctest.Claims{Subject: email, Email: email}, tn.newIssuer()
	tn.visitor().Post(authAPI+"/signup", object("firebase_id_token", issuer.Token(claims))).Want(201)
	tn.visitor().Post("/api/verify-email", object("token", tn.verifyToken(email))).Want(200)
	claims.AuthTime = time.Now().Add(time.Second)
	tn.bearer(issuer.Token(claims)).Get("/api/me/status").Want(200).Has("verified", "true")
}

func TestThisWasNotMeLeadsToAReset(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)).open(), newEmail()
	token := tn.signUpByPassword(email)
	squatter := tn.signedIn(tn.login(email, password).Want(200))
	org := squatter.openOrg()
	offer := regexp.MustCompile(`This was not me: \S+(/link/not-me\S+)`).FindStringSubmatch(tn.lastMail(email))
	if offer == nil {
		t.Fatalf("the mail has no such link:\n%s", tn.lastMail(email))
	}
	shown := string(tn.visitor().Get("/link/verify-email?token=" + token).Want(200).Body)
	mentions(t, shown, `href="not-me?token=`+token+`">This was not me`)
	same(t, "whether the page asks for a password", false, strings.Contains(shown, `name="password"`))

	// The owner of the address confirms it by mistake, and the squatter changes the password.
	for range 2 {
		mentions(t, string(tn.sendForm("/link/verify-email", token, "").Want(200).Body), "is verified", "This was not me")
	}
	squatter.Post(authAPI+"/password", object("current_password", password, "new_password", "planted again")).Want(200)
	tn.unchangedBy(func() {
		mentions(t, string(tn.visitor().Get(offer[1]).Want(200).Body), "Send me a reset link")
		mentions(t, string(tn.sendForm("/link/not-me", token, "").Want(200).Body), "on its way")
	})
	_, reset := linkIn(tn.lastMail(email))
	tn.sendForm("/link/reset-password", reset, "The-owners-1").Want(200)

	squatter.Get("/account").Want(401)
	tn.login(email, "planted again").Want(401)
	tn.signedIn(tn.login(email, "The-owners-1").Want(200)).actingFor(org).Get("/account").Want(200)
	tn.visitor().Get(offer[1]).Want(400)
}

func TestATakeoverEndsPlacesGainedWithNoVerifiedEmail(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	for name, takeOver := range map[string]func(email string) api.Client{
		"a reset": func(email string) api.Client {
			tn.confirmReset(tn.resetToken(email), "The-owners-1").Want(200)
			return tn.signedIn(tn.login(email, "The-owners-1").Want(200)).Client
		},
		"an ID token": func(email string) api.Client {
			return tn.bearer(issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true}))
		},
	} {
		tn.run(name, func(tn tenant) {
			email, friend := newEmail(), tn.newPerson()
			tn.signUpByPassword(email)
			squatter := tn.signedIn(tn.login(email, password).Want(200))
			own, friends := squatter.openOrg(), friend.openOrg()
			squatter.actingFor(own).Patch("/account", object("name", "Kept")).Want(200)
			tn.grant(own, friend.id, "admin")
			tn.grant(friends, squatter.id, "owner")

			owner := takeOver(email)
			owner.Get("/account/memberships").Want(200).Is(`[]`)
			tn.hasAccess(friends, friend.id, "owner")
			tn.Get("/accounts/"+friends).Want(200).Has("account.status", `"active"`)
			tn.hasAccess(own, friend.id, "admin")
			tn.Get("/accounts/"+own).Want(200).Has("account.status", `"blocked"`).Has("account.name", `"Kept"`)
			friend.actingFor(own).Get("/account").Want(403)

			tn.grant(own, friend.id, "owner")
			tn.setStatus(own, "active")
			friend.actingFor(own).Post("/account/access/"+squatter.id, "").Want(201)
			owner.With("X-Account-Id", own).Get("/account").Want(200)
		})
	}
}

func TestADoubleTapOnALinkPageSucceedsTwice(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)).open(), newEmail()
	tap := func(page, token, typed string) {
		replies := atOnce(2, func(int) *api.Reply { return tn.sendForm(page, token, typed) })
		same(t, page, map[int]int{200: 2}, statuses(replies))
		tn.login(email, typed).Want(200)
	}
	tap("/link/sign-up", tn.signUpToken(email), "the first one")
	tap("/link/reset-password", tn.resetToken(email), "the second one")
}

func TestNoLinkPageTellsABlockedUserToSignIn(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	verify, reset := tn.verifyToken(p.email), tn.resetToken(p.email)
	tn.sendForm("/link/verify-email", verify, "").Want(200)
	tn.setStatus(p.id, "blocked")
	for page, token := range map[string]string{"/link/verify-email": verify, "/link/reset-password": reset} {
		mentions(t, string(tn.sendForm(page, token, password).Want(403).Body), "account is blocked")
	}
}
