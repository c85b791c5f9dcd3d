package access

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// owesNoFactor lists the routes whose row in the access table rightly gets a session.
var owesNoFactor = []string{
	"POST /auth/anonymous",         // An anonymous user has no first factor.
	"POST " + kit.AuthAPI + "/mfa", // This is where the factor is passed.
}

// accessTokenStart is how every access token begins, and no other token of ours.
var accessTokenStart = base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"ES256",`))

func init() {
	props["firstIDToken"] = func(s *scene) string {
		return s.issuer.Token(oidctest.Claims{Subject: kit.Unique("subject"), Email: s.get("email"), EmailVerified: true})
	}
}

// givesSession sends a route's request after before has run. It reports whether a session was stored,
// or the reply an access token.
func (s *scene) givesSession(db rig.Database, route string, c credential, before func(*scene)) bool {
	s = s.fresh()
	client, method, path, body := s.aim(route, c)
	before(s)
	sessions := func() []string {
		return db.Column(`SELECT id FROM rollbook_sessions.sessions WHERE tenant = $1`, s.ID)
	}
	was := sessions()
	if strings.HasSuffix(path, "/stream") {
		method, path = "GET", "/api/me/status" // The same check of the credential, with a reply that ends.
	}
	reply := client.Do(method, path, body)
	return len(sessions()) > len(was) || strings.Contains(string(reply.Body), accessTokenStart)
}

// Every route is tried with no factor due, so one that gives a session is found without being listed.
func TestNoRouteGivesASessionWhileAFactorIsDue(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	db := s.Site.Database(t)
	shown := []credential{
		{"no credential", "Authorization", "", none},
		{"an access token", "Authorization", "Bearer {accessToken}", ownToken},
		{"the ID token of a new sign-in", "Authorization", "Bearer {firstIDToken}", ownToken},
	}
	require := func(s *scene) { s.Configure(`{"mfa":"required"}`) }
	var giving []string
	for _, route := range api.Routes() {
		for _, c := range shown {
			row := access[route]
			if row.audience.refusal(c.power) != 0 || row.audience == nil && c.power != none ||
				slices.Contains(owesNoFactor, route) || !s.givesSession(db, route, c, func(*scene) {}) {
				continue
			}
			giving = append(giving, route)
			if s.givesSession(db, route, c, require) {
				t.Errorf("%s, with %s, gives a session to a user who must enrol", route, c.name)
			}
			s.Configure(`{"mfa":"optional"}`)

			hasUser := false
			enrol := func(s *scene) {
				if _, hasUser = s.props["email"]; hasUser {
					s.SignedIn(s.Login(s.get("email"), kit.Password).Want(200)).EnrolTOTP()
				}
			}
			if s.givesSession(db, route, c, enrol) && hasUser {
				t.Errorf("%s, with %s, gives a session to a user who has a factor", route, c.name)
			}
		}
	}
	for _, known := range []string{
		kit.AuthAPI + "/login", kit.AuthAPI + "/custom-token", kit.AuthAPI + "/complete-signup", kit.AuthAPI + "/signup",
		kit.AuthAPI + "/token/refresh", kit.MobileAPI + "/user/login", kit.MobileAPI + "/user/{userId}/authorise",
		"/api/auth/session",
	} {
		if !slices.Contains(giving, "POST "+known) {
			t.Errorf("the walk did not see %s give a session", known)
		}
	}
}
