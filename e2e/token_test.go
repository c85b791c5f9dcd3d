package e2e

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTokenRefusals(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	tn.refuses(anonymous(t, site), "POST", "/api/client/token",
		bad("no body", ``),
		bad("not JSON", `clientId=x`),
		bad("no fields", `{}`, "clientId", "clientSecret"),
		bad("no secret", `{"clientId":"x"}`, "clientSecret"),
		bad("wrong type", `{"clientId":1,"clientSecret":"x"}`, "clientId"),
		bad("NUL", `{"clientId":"a\u0000","clientSecret":"x"}`, "clientId"),
	)

	// The answer must not tell which client ids exist.
	refused := string(anonymous(t, site).Post("/api/client/token", `{"clientId":"nobody","clientSecret":"x"}`).Want(401).Body)
	for _, secret := range []string{"x", tn.secret + "x", tn.secret[:len(tn.secret)-1], other.secret, site.Credentials.AdminKey} {
		tn.askToken(secret).Want(401).Is(refused)
	}
}

func TestTokenExpires(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	tn.admin().Patch("", `{"tokenLifetimeSeconds":2}`).Want(200)
	time.Sleep(settingsDelay)
	token := tn.token(tn.secret)
	claims := claimsOf(t, token)
	same(t, "the token's clientId", tn.id, claims.ClientID)
	if seconds := claims.Exp - claims.Iat; seconds != 2 && seconds != 3 {
		t.Fatalf("the token lasts %d seconds, want 2, or 3 by rounding", seconds)
	}

	brief := tn.as("ClientToken", token)
	brief.Get("/users") // puts the token into any cache
	time.Sleep(time.Until(time.Unix(claims.Exp, 0)))
	brief.Get("/users").Want(401)
	tn.Get("/users").Want(200)
}

func TestAlteredTokensAreRefused(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	own, foreign := strings.Split(tn.token(tn.secret), "."), strings.Split(other.token(other.secret), ".")
	unsigned := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none","typ":"JWT"}`))
	for _, parts := range [][]string{{own[0], own[1], foreign[2]}, {own[0], own[1], ""}, {unsigned, own[1], ""}, own[:2]} {
		tn.as("ClientToken", strings.Join(parts, ".")).Get("/users").Want(401)
	}
}

type claims struct {
	ClientID string
	Iat, Exp int64
}

func claimsOf(t *testing.T, token string) (c claims) {
	t.Helper()
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	if err == nil {
		err = json.Unmarshal(payload, &c)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}
