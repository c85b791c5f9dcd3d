package oidc

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func document(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }
}

func TestRepliesThatGiveNoKeys(t *testing.T) {
	elsewhere := oidctest.Start(t)
	for cause, handler := range map[string]http.Handler{
		"status 404":             http.NotFoundHandler(),
		"not a JSON Web Key Set": document(`{"error":"try later"}`),
		"more than":              document(`{"keys":[]}` + strings.Repeat(" ", maxReplyBytes)),
		"another origin":         http.RedirectHandler(elsewhere.KeysURL(), http.StatusFound),
		"too often":              http.RedirectHandler("/again", http.StatusFound),
	} {
		if _, _, err := fetchKeys(t.Context(), newClient(), Issuer{KeysURL: serve(t, handler)}); !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	if elsewhere.KeyFetches() != 0 {
		t.Error("the redirect was followed")
	}
}

func TestDiscovery(t *testing.T) {
	for text, want := range map[string]string{
		`{"issuer":"https://a.example","jwks_uri":"https://keys.example"}`: "https://keys.example",
		`{"issuer":"https://b.example","jwks_uri":"https://keys.example"}`: `that of the issuer "https://b.example"`,
		`{"issuer":"https://a.example","jwks_uri":"http://keys.example"}`:  "does not use https",
		`<html>`: "has no jwks_uri",
	} {
		if got := fmt.Sprint(discoveredKeysURL("https://a.example", []byte(text))); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestCacheLifetime(t *testing.T) {
	for _, c := range []struct {
		control, age string
		want         time.Duration
	}{
		{"", "", defaultKeyLifetime},
		{"public, Max-Age=7200, must-revalidate", "", 2 * time.Hour},
		{"max-age=7200", "3600", time.Hour},
		{"max-age=0", "", minKeyLifetime},
		{"max-age=soon", "", minKeyLifetime},
		{"max-age=7200, no-store", "", minKeyLifetime},
		{"max-age=99999999999999999999", "", maxKeyLifetime},
	} {
		if got := cacheLifetime(http.Header{"Cache-Control": {c.control}, "Age": {c.age}}); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestWhichPublishedKeysAreUsed(t *testing.T) {
	encode := base64.RawURLEncoding.EncodeToString
	ec, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	expect.NoError(t, err)
	point, err := ec.PublicKey.Bytes()
	expect.NoError(t, err)
	edPublic, ed, err := ed25519.GenerateKey(nil)
	expect.NoError(t, err)
	curve := fmt.Sprintf(`"kty":"EC","crv":"P-256","x":%q,"y":%q`, encode(point[1:33]), encode(point[33:]))

	f := newFixture(t)
	f.trusted[0].KeysURL = serve(t, document(`{"keys":[7, {"kty":"future"}, {"kid":"secret","kty":"oct","k":"AAAA"},
		{"kid":"short","kty":"RSA","e":"AQAB","n":"`+strings.Repeat("_", 172)+`"},
		{"kid":"ec",`+curve+`}, {"kid":"enc","use":"enc",`+curve+`}, {"kid":"tied","alg":"ES384",`+curve+`},
		{"kid":"ed","kty":"OKP","crv":"Ed25519","x":"`+encode(edPublic)+`"}]}`))
	sign := func(id string, method jwt.SigningMethod, key any) string {
		now := time.Now().Unix()
		token := jwt.NewWithClaims(method, jwt.MapClaims{"iss": f.URL(), "aud": oidctest.Audience, "sub": "a", "iat": now, "exp": now + 600})
		token.Header["kid"] = id
		signed, err := token.SignedString(key)
		expect.NoError(t, err)
		return signed
	}
	f.wantValid(sign("ec", jwt.SigningMethodES256, ec))
	f.wantValid(sign("ed", jwt.SigningMethodEdDSA, ed))
	for _, id := range []string{"tied", "ed"} {
		f.wantRefused(sign(id, jwt.SigningMethodES256, ec), "wrong signature")
	}
	for _, id := range []string{"secret", "short", "enc", ""} {
		f.wantRefused(sign(id, jwt.SigningMethodES256, ec), "does not publish")
	}
}
