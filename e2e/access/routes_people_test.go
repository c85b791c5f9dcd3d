package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// A token is an access token or an ID token. "Own" is the user in {userId}, a peer another user of
// the tenant, staff an active CMS admin, and a foreigner a user of another tenant.
const (
	ownToken      power = "own token"
	ownBareToken  power = "own token without the word Bearer"
	ownCookie     power = "own cookie"
	peerToken     power = "a peer's token"
	peerCookie    power = "a peer's cookie"
	staffToken    power = "a CMS admin's token"
	staffCookie   power = "a CMS admin's cookie"
	foreignToken  power = "a foreigner's token"
	foreignCookie power = "a foreigner's cookie"
)

var (
	tokenHolders = serves(ownToken, peerToken, staffToken, foreignToken)
	signedIn     = tokenHolders.and(ownCookie, peerCookie, staffCookie, foreignCookie)
	// ownerOnly is the audience of what other users cannot even see.
	ownerOnly = serves(ownToken, ownCookie).refusing(404, peerToken, peerCookie, staffToken, staffCookie, foreignToken, foreignCookie)
)

func init() {
	credentials = append(credentials, []credential{
		{"own access token", "Authorization", "Bearer {accessToken}", ownToken},
		{"own ID token", "Authorization", "Bearer {idToken}", ownToken},
		{"own bare token", "Authorization", "{accessToken}", ownBareToken},
		{"own cookie", "Cookie", "session={cookie}", ownCookie},
		{"a peer's token", "Authorization", "Bearer {peerToken}", peerToken},
		{"a peer's cookie", "Cookie", "session={peerCookie}", peerCookie},
		{"a CMS admin's token", "Authorization", "Bearer {staffToken}", staffToken},
		{"a CMS admin's cookie", "Cookie", "session={staffCookie}", staffCookie},
		{"a foreigner's token", "Authorization", "Bearer {foreignToken}", foreignToken},
		{"a foreigner's cookie", "Cookie", "session={foreignCookie}", foreignCookie},

		{"junk cookie", "Cookie", "session=junk", none},
		{"altered access token", "Authorization", "Bearer {accessToken}x", none},
		{"signed-out token", "Authorization", "Bearer {endedToken}", none},
		{"signed-out cookie", "Cookie", "session={endedCookie}", none},
		{"deleted user's token", "Authorization", "Bearer {deletedToken}", none},
		{"another tenant's ID token", "Authorization", "Bearer {foreignIDToken}", none},
		{"access token as ClientToken", "ClientToken", "{staffToken}", none},
		{"access token as secret", "RevokableToken", "{staffToken}", none},
		{"access token as cookie", "Cookie", "session={accessToken}", none},
		{"ID token as ClientToken", "ClientToken", "{idToken}", none},
		{"ID token as cookie", "Cookie", "session={idToken}", none},
		{"cookie as bearer", "Authorization", "Bearer {cookie}", none},
		{"cookie as secret", "RevokableToken", "{cookie}", none},
		{"session_token as bearer", "Authorization", "Bearer {sessionToken}", none},
		{"session_token as cookie", "Cookie", "session={sessionToken}", none},
		{"customToken as ClientToken", "ClientToken", "{customToken}", none},
		{"customToken as bearer", "Authorization", "Bearer {customToken}", none},
		{"reset link as bearer", "Authorization", "Bearer {resetToken}", none},
	}...)

	// own makes the user whom a request is about, and returns one of their props.
	own := func(prop string) func(*scene) string {
		return func(s *scene) string {
			p := s.NewPerson()
			s.props["userId"], s.props["email"], s.props["accessToken"] = p.ID, p.Email, p.Token
			return s.props[prop]
		}
	}
	maps.Copy(props, makers{
		"userId": own("userId"), "email": own("email"), "accessToken": own("accessToken"),
		"cookie":       func(s *scene) string { return s.Cookie(s.get("accessToken")) },
		"sessionToken": func(s *scene) string { return kit.Person{Tn: s.Tenant, Email: s.get("email")}.Phone().SessionToken },
		"idToken": func(s *scene) string {
			token := s.issuer.Token(oidctest.Claims{Subject: s.get("userId"), Email: s.get("email"), EmailVerified: true})
			s.Bearer(token).Get(kit.AuthAPI + "/me").Want(200)
			return token
		},
		"peerToken":     func(s *scene) string { return s.NewPerson().Token },
		"peerCookie":    func(s *scene) string { return s.Cookie(s.get("peerToken")) },
		"staffCookie":   func(s *scene) string { return s.Cookie(s.get("staffToken")) },
		"foreignToken":  func(s *scene) string { return s.other.NewPerson().Token },
		"foreignCookie": func(s *scene) string { return s.other.Cookie(s.get("foreignToken")) },
		"staffToken": func(s *scene) string {
			p := s.NewPerson()
			s.Patch(p.Path(), `{"cms":{"status":"active","role":"admin"}}`).Want(200)
			return p.Token
		},
		"customToken": func(s *scene) string {
			return s.Post("/users", kit.NewUser(kit.NewEmail())).Want(200).Text("customToken")
		},
		"signUpToken": func(s *scene) string { return s.SignUpToken(kit.NewEmail()) },
		"verifyToken": func(s *scene) string { return s.VerifyToken(s.NewPerson().Email) },
		"notMeToken":  func(s *scene) string { return s.SignUpByPassword(kit.NewEmail()) },
		"resetToken":  func(s *scene) string { return s.ResetToken(s.NewPerson().Email) },
	})
	maps.Copy(fixtures, makers{
		"foreignIDToken": func(s *scene) string {
			token := s.other.AllowSignUp().NewIssuer().Token(oidctest.Claims{})
			s.other.Bearer(token).Get("/api/me/status").Want(200)
			return token
		},
		"endedToken": func(s *scene) string {
			s.Bearer(s.get("staffToken")).Post(kit.AuthAPI+"/logout", "").Want(200)
			return s.get("staffToken")
		},
		"endedCookie": func(s *scene) string {
			s.Visitor().With("Cookie", s.fill("session={staffCookie}")).Post("/api/auth/logout", "").Want(200)
			return s.get("staffCookie")
		},
		"deletedToken": func(s *scene) string {
			s.Delete(s.fill("/users/{userId}"), `{"deleteUserData":false}`).Want(200)
			return s.get("accessToken")
		},
	})
}
