package signin

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// sendForm posts the form of a link's page.
func sendForm(tn kit.Tenant, page, token, typed string) *api.Reply {
	tn.T.Helper()
	return kit.Anonymous(tn.T, tn.Site).With("Content-Type", "application/x-www-form-urlencoded").
		Post(page, url.Values{"token": {token}, "password": {typed}}.Encode())
}

func TestTheLinkOfASignUpKeepsItsPassword(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	for name, verify := range map[string]func(token string) *api.Reply{
		"the token alone": func(token string) *api.Reply {
			return tn.Visitor().Post("/api/verify-email", kit.Object("token", token)).Has("hasPassword", "true")
		},
		"the same password": func(token string) *api.Reply {
			return tn.Visitor().Post("/api/verify-email", kit.Object("token", token, "password", kit.Password))
		},
		"the page": func(token string) *api.Reply {
			sendForm(tn, "/link/verify-email", token, "mistyped password").Want(400)
			return sendForm(tn, "/link/verify-email", token, kit.Password)
		},
		"the sign-up page": func(token string) *api.Reply {
			sendForm(tn, "/link/sign-up", token, "mistyped password").Want(400)
			return sendForm(tn, "/link/sign-up", token, "")
		},
	} {
		tn.Run(name, func(tn kit.Tenant) {
			email := kit.NewEmail()
			token := tn.SignUpByPassword(email)
			p := tn.SignedIn(tn.Login(email, kit.Password).Want(200))
			verify(token).Want(200)
			p.Get("/api/me/status").Want(200).Has("verified", "true")
			tn.Login(email, kit.Password).Want(200)
		})
	}
}

func TestTheLinkOfASignUpKeepsItsIdentity(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), kit.NewEmail()
	claims, issuer := oidctest.Claims{Subject: email, Email: email}, tn.NewIssuer()
	tn.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", issuer.Token(claims))).Want(201)
	tn.Visitor().Post("/api/verify-email", kit.Object("token", tn.VerifyToken(email))).Want(200)
	claims.AuthTime = time.Now().Add(time.Second)
	tn.Bearer(issuer.Token(claims)).Get("/api/me/status").Want(200).Has("verified", "true")
}

func TestThisWasNotMeLeadsToAReset(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), kit.NewEmail()
	token := tn.SignUpByPassword(email)
	squatter := tn.SignedIn(tn.Login(email, kit.Password).Want(200))
	org := squatter.OpenOrg()
	offer := regexp.MustCompile(`This was not me: \S+(/link/not-me\S+)`).FindStringSubmatch(tn.LastMail(email))
	if offer == nil {
		t.Fatalf("the mail has no such link:\n%s", tn.LastMail(email))
	}
	shown := string(tn.Visitor().Get("/link/verify-email?token=" + token).Want(200).Body)
	kit.Mentions(t, shown, `href="not-me?token=`+token+`">This was not me`)
	kit.Same(t, "whether the page sets a password", false, strings.Contains(shown, `"new-password"`))

	// The owner of the address confirms it by mistake, and the squatter changes the password.
	for range 2 {
		kit.Mentions(t, string(sendForm(tn, "/link/verify-email", token, "").Want(200).Body), "is verified", "This was not me")
	}
	squatter.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", "planted again")).Want(200)
	tn.UnchangedBy(func() {
		kit.Mentions(t, string(tn.Visitor().Get(offer[1]).Want(200).Body), "Send me a reset link")
		kit.Mentions(t, string(sendForm(tn, "/link/not-me", token, "").Want(200).Body), "on its way")
	})
	_, reset := kit.LinkIn(tn.LastMail(email))
	sendForm(tn, "/link/reset-password", reset, "The-owners-1").Want(200)

	squatter.Get("/account").Want(401)
	tn.Login(email, "planted again").Want(401)
	tn.SignedIn(tn.Login(email, "The-owners-1").Want(200)).ActingFor(org).Get("/account").Want(200)
	tn.Visitor().Get(offer[1]).Want(400)
}

func TestATakeoverEndsPlacesGainedWithNoVerifiedEmail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	for name, takeOver := range map[string]func(email string) api.Client{
		"a reset": func(email string) api.Client {
			tn.ConfirmReset(tn.ResetToken(email), "The-owners-1").Want(200)
			return tn.SignedIn(tn.Login(email, "The-owners-1").Want(200)).Client
		},
		"an ID token": func(email string) api.Client {
			return tn.Bearer(issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true}))
		},
	} {
		tn.Run(name, func(tn kit.Tenant) {
			email, friend := kit.NewEmail(), tn.NewPerson()
			tn.SignUpByPassword(email)
			squatter := tn.SignedIn(tn.Login(email, kit.Password).Want(200))
			own, friends := squatter.OpenOrg(), friend.OpenOrg()
			squatter.ActingFor(own).Patch("/account", kit.Object("name", "Kept")).Want(200)
			tn.Grant(own, friend.ID, "admin")
			tn.Grant(friends, squatter.ID, "owner")

			owner := takeOver(email)
			owner.Get("/account/memberships").Want(200).Is(`[]`)
			tn.HasAccess(friends, friend.ID, "owner")
			tn.Get("/accounts/"+friends).Want(200).Has("account.status", `"active"`)
			tn.HasAccess(own, friend.ID, "admin")
			tn.Get("/accounts/"+own).Want(200).Has("account.status", `"blocked"`).Has("account.name", `"Kept"`)
			friend.ActingFor(own).Get("/account").Want(403)

			tn.Grant(own, friend.ID, "owner")
			tn.SetStatus(own, "active")
			friend.ActingFor(own).Post("/account/access/"+squatter.ID, "").Want(201)
			owner.With("X-Account-Id", own).Get("/account").Want(200)
		})
	}
}

func TestADoubleTapOnALinkPageSucceedsTwice(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), kit.NewEmail()
	tap := func(page, token, typed string) {
		replies := kit.Concurrently(2, func(int) *api.Reply { return sendForm(tn, page, token, typed) })
		kit.Same(t, page, map[int]int{200: 2}, kit.Statuses(replies))
		tn.Login(email, typed).Want(200)
	}
	tap("/link/sign-up", tn.SignUpToken(email), "the first one")
	tap("/link/reset-password", tn.ResetToken(email), "the second one")
}

func TestNoLinkPageTellsABlockedUserToSignIn(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	verify, reset := tn.VerifyToken(p.Email), tn.ResetToken(p.Email)
	sendForm(tn, "/link/verify-email", verify, "").Want(200)
	tn.SetStatus(p.ID, "blocked")
	for page, token := range map[string]string{"/link/verify-email": verify, "/link/reset-password": reset} {
		kit.Mentions(t, string(sendForm(tn, page, token, kit.Password).Want(403).Body), "account is blocked")
	}
}
