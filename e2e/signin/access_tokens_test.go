package signin

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// checkElsewhere checks an access token as another service would, with a library that the server does not use.
func checkElsewhere(p kit.Person, text string, jwks *api.Reply) (keyID string) {
	p.Tn.T.Helper()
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
		err = claims.Validate(jwt.Expected{Issuer: p.Tn.Site.Instance(0).URL(), Subject: p.ID, AnyAudience: jwt.Audience{p.Tn.ID}})
	}
	if err != nil || slices.ContainsFunc(keys.Keys, func(key jose.JSONWebKey) bool { return !key.IsPublic() }) {
		p.Tn.T.Fatalf("%v\nmust hold only public keys, and check the token: %v", jwks, err)
	}
	return token.Headers[0].KeyID
}

func TestRotatingTheSigningKeySignsNobodyOut(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	p := kit.NewTenant(t, site).NewPerson()
	cached := p.OnInstance(1).Get("/.well-known/jwks.json")
	oldKey := checkElsewhere(p, p.Token, cached)

	newKey := kit.Admin(t, site).Post("/signing-keys/rotate", "").Want(200).Text("kid")
	fresh := p.Post(kit.AuthAPI+"/token/refresh", "").Want(200).Text("access_token")
	kit.Same(t, "the new token's key, by keys cached before the rotation", newKey, checkElsewhere(p, fresh, cached))
	kit.Same(t, "whether the key is another", true, newKey != oldKey)
	kit.Admin(t, site).Post("/signing-keys/rotate", "").Want(200)
	for _, token := range []string{p.Token, fresh, p.Post(kit.AuthAPI+"/token/refresh", "").Want(200).Text("access_token")} {
		checkElsewhere(p, token, p.Get("/.well-known/jwks.json"))
		p.Tn.Bearer(token).On(site.Instance(1)).Get(kit.AuthAPI + "/me").Want(200)
	}
}

func TestTabsThatRefreshAtOnceAllStaySignedIn(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"sessionLifetimeSeconds":600}`)
	p := tn.NewPerson()
	expiry := func() string { return p.Get("/api/user/sessions").Want(200).Text("sessions.0.expiresAt") }
	before := expiry()
	tn.Configure(`{"sessionLifetimeSeconds":null}`) // Now less than half is left, so a refresh extends the session.
	tokens := []string{p.Token}
	for _, reply := range kit.Concurrently(6, func(i int) *api.Reply { return p.OnInstance(i).Post(kit.AuthAPI+"/token/refresh", "") }) {
		tokens = append(tokens, reply.Want(200).Text("access_token"))
	}
	kit.Same(t, "whether the session was extended", true, expiry() > before)
	for n, token := range tokens {
		tn.Bearer(token).On(tn.Site.Instance(n)).Get(kit.AuthAPI + "/me").Want(200)
	}

	tn.Bearer(tokens[3]).Post(kit.AuthAPI+"/logout", "").Want(200)
	for n, token := range tokens {
		tn.Bearer(token).On(tn.Site.Instance(n)).Post(kit.AuthAPI+"/token/refresh", "").Want(401)
	}
}

func TestCredentialsExpire(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	tn.Configure(`{"accessTokenLifetimeSeconds":1,"cookieLifetimeSeconds":2}`)
	phone, browser := p.Phone(), p.Browser()
	stream := browser.Listen("/api/user/stream")
	tn.Configure(`{"accessTokenLifetimeSeconds":null,"sessionLifetimeSeconds":1}`)
	brief := p.Phone()
	tn.Configure(`{"sessionLifetimeSeconds":null}`)
	over := time.Now().Add(2 * time.Second)

	stream.Next("preferences")
	stream.Next("onboarding")
	stream.Next("revoked")
	time.Sleep(time.Until(over))
	browser.Get("/api/profile").Want(401)
	phone.Get("/user/me").Want(401).Says("expired")
	tn.Bearer(phone.JWT).Post(kit.AuthAPI+"/token/refresh", "").Want(401)
	brief.Post("/user/me/authorise", kit.Object("session_token", brief.SessionToken)).Want(400)

	renewed := phone.Post("/user/me/authorise", kit.Object("session_token", phone.SessionToken)).Want(200).Text("authorization.jwt")
	kit.Same(t, "the live sessions", []string{"mobile", "bearer"}, tn.Bearer(renewed).Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
}
