package partner

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTokenRefusals(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	tn.Refuses(kit.Anonymous(t, site), "POST", "/api/client/token",
		kit.Bad("no body", ``),
		kit.Bad("not JSON", `clientId=x`),
		kit.Bad("no fields", `{}`, "clientId", "clientSecret"),
		kit.Bad("no secret", `{"clientId":"x"}`, "clientSecret"),
		kit.Bad("wrong type", `{"clientId":1,"clientSecret":"x"}`, "clientId"),
		kit.Bad("NUL", `{"clientId":"a\u0000","clientSecret":"x"}`, "clientId"),
	)

	// The answer must not tell which client ids exist.
	refused := string(kit.Anonymous(t, site).Post("/api/client/token", `{"clientId":"nobody","clientSecret":"x"}`).Want(401).Body)
	for _, secret := range []string{"x", tn.Secret + "x", tn.Secret[:len(tn.Secret)-1], other.Secret, site.Credentials.AdminKey} {
		tn.AskToken(secret).Want(401).Is(refused)
	}
}

func TestTokenExpires(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Admin().Patch("", `{"tokenLifetimeSeconds":2}`).Want(200)
	time.Sleep(kit.SettingsDelay)
	token := tn.Token(tn.Secret)
	claims := claimsOf(t, token)
	kit.Same(t, "the token's clientId", tn.ID, claims.ClientID)
	if seconds := claims.Exp - claims.Iat; seconds != 2 && seconds != 3 {
		t.Fatalf("the token lasts %d seconds, want 2, or 3 by rounding", seconds)
	}

	brief := tn.As("ClientToken", token)
	brief.Get("/users") // puts the token into any cache
	time.Sleep(time.Until(time.Unix(claims.Exp, 0)))
	brief.Get("/users").Want(401)
	tn.Get("/users").Want(200)
}

func TestAlteredTokensAreRefused(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	own, foreign := strings.Split(tn.Token(tn.Secret), "."), strings.Split(other.Token(other.Secret), ".")
	unsigned := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none","typ":"JWT"}`))
	for _, parts := range [][]string{{own[0], own[1], foreign[2]}, {own[0], own[1], ""}, {unsigned, own[1], ""}, own[:2]} {
		tn.As("ClientToken", strings.Join(parts, ".")).Get("/users").Want(401)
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
