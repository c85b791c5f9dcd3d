package e2e

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// checkElsewhere checks an access token as another service would, with a library that the server does not use.
func checkElsewhere(p person, text string, jwks *api.Reply) (keyID string) {
	p.tn.t.Helper()
	var keys jose.JSONWebKeySet
	var claims jwt.Claims
	token, err := jwt.ParseSigned(text, []jose.SignatureAlgorithm{jose.ES256})
	if err == nil {
		err = json.Unmarshal(jwks.Want(200).Body, &keys)
	}
	if err == nil {
		err = token.Claims(keys, &claims)
	}
	if err == nil {
		err = claims.Validate(jwt.Expected{Issuer: p.tn.site.Instance(0).URL(), Subject: p.id, AnyAudience: jwt.Audience{p.tn.id}})
	}
	if err != nil || slices.ContainsFunc(keys.Keys, func(key jose.JSONWebKey) bool { return !key.IsPublic() }) {
		p.tn.t.Fatalf("%v\nmust hold only public keys, and check the token: %v", jwks, err)
	}
	return token.Headers[0].KeyID
}

func TestRotatingTheSigningKeySignsNobodyOut(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	p := newTenant(t, site).newPerson()
	cached := p.on(1).Get("/.well-known/jwks.json")
	oldKey := checkElsewhere(p, p.token, cached)

	newKey := admin(t, site).Post("/signing-keys/rotate", "").Want(200).Text("kid")
	fresh := p.Post(authAPI+"/token/refresh", "").Want(200).Text("access_token")
	same(t, "the new token's key, by keys cached before the rotation", newKey, checkElsewhere(p, fresh, cached))
	same(t, "whether the key is another", true, newKey != oldKey)
	admin(t, site).Post("/signing-keys/rotate", "").Want(200)
	for _, token := range []string{p.token, fresh, p.Post(authAPI+"/token/refresh", "").Want(200).Text("access_token")} {
		checkElsewhere(p, token, p.Get("/.well-known/jwks.json"))
		p.tn.bearer(token).On(site.Instance(1)).Get(authAPI + "/me").Want(200)
	}
}

func TestTabsThatRefreshAtOnceAllStaySignedIn(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"sessionLifetimeSeconds":600}`)
	p := tn.newPerson()
	expiry := func() string { return p.Get("/api/user/sessions").Want(200).Text("sessions.0.expiresAt") }
	before := expiry()
	tn.configure(`{"sessionLifetimeSeconds":null}`) // Now less than half is left, so a refresh extends the session.
	tokens := []string{p.token}
	for _, reply := range atOnce(6, func(i int) *api.Reply { return p.on(i).Post(authAPI+"/token/refresh", "") }) {
		tokens = append(tokens, reply.Want(200).Text("access_token"))
	}
	same(t, "whether the session was extended", true, expiry() > before)
	for n, token := range tokens {
		tn.bearer(token).On(tn.site.Instance(n)).Get(authAPI + "/me").Want(200)
	}

	tn.bearer(tokens[3]).Post(authAPI+"/logout", "").Want(200)
	for n, token := range tokens {
		tn.bearer(token).On(tn.site.Instance(n)).Post(authAPI+"/token/refresh", "").Want(401)
	}
}

func TestCredentialsExpire(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	tn.configure(`{"accessTokenLifetimeSeconds":1,"cookieLifetimeSeconds":2}`)
	phone, browser := p.phone(), p.browser()
	stream := browser.Listen("/api/user/stream")
	tn.configure(`{"accessTokenLifetimeSeconds":null,"sessionLifetimeSeconds":1}`)
	brief := p.phone()
	tn.configure(`{"sessionLifetimeSeconds":null}`)
	over := time.Now().Add(2 * time.Second)

	stream.Next("preferences")
	stream.Next("onboarding")
	stream.Next("revoked")
	time.Sleep(time.Until(over))
	browser.Get("/api/profile").Want(401)
	phone.Get("/user/me").Want(401).Says("expired")
	tn.bearer(phone.jwt).Post(authAPI+"/token/refresh", "").Want(401)
	brief.Post("/user/me/authorise", object("session_token", brief.sessionToken)).Want(400)

	renewed := phone.Post("/user/me/authorise", object("session_token", phone.sessionToken)).Want(200).Text("authorization.jwt")
	same(t, "the live sessions", []string{"mobile", "bearer"}, tn.bearer(renewed).Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
}

func TestATokenInABodyMustBeOfTheRightKind(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	kinds := []string{"accessToken", "idToken", "cookie", "sessionToken", "customToken", "signUpToken", "resetToken", "clientToken", "secret", "adminKey"}
	for _, kind := range kinds {
		s.get(kind)
	}
	before := s.changes()
	for _, c := range []struct {
		path, field string
		refusal     int
		takes       []string
	}{
		{"/api/auth/session", "idToken", 401, []string{"accessToken", "idToken"}},
		{authAPI + "/signup", "firebase_id_token", 401, []string{"accessToken", "idToken"}},
		{authAPI + "/custom-token", "token", 401, []string{"customToken"}},
		{authAPI + "/complete-signup", "token", 400, []string{"signUpToken"}},
		{authAPI + "/password-reset/confirm", "token", 400, []string{"resetToken"}},
		{mobileAPI + "/user/me/authorise", "session_token", 400, []string{"sessionToken"}},
	} {
		for _, kind := range kinds {
			if !slices.Contains(c.takes, kind) {
				s.visitor().Post(c.path, object(c.field, s.get(kind), "password", password, "new_password", password)).Want(c.refusal)
			}
		}
	}
	same(t, "what the tenant holds", before, s.changes())
}
