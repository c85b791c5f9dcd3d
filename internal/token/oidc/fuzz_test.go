package oidc

import (
	"encoding/base64"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// FuzzClaims reads each token that passes the rules again, with the standard library, and holds it to the main ones.
func FuzzClaims(f *testing.F) {
	const rs256 = `{"alg":"RS256","kid":"a"}`
	f.Add(rs256, `{"iss":"a","aud":["b"],"sub":"c","iat":999999990,"exp":1000000600.5,"email":"a@example.com","name":"\u0000"}`)
	f.Add(rs256, `{"sub":"c","Sub":"d","iat":1,"nbf":1000000061,"exp":2e9}`)
	f.Add(rs256, `{"sub":"c","iat":1e300,"exp":2e9}`)
	f.Add(rs256, `{"sub":"c","iat":1,"auth_time":9223372036854775000,"exp":2e9}`)
	f.Add(rs256, `{"sub":"c","iat":1,"exp":-1e300}`)
	f.Add(`{"alg":"none","ALG":"RS256"}`, `{"sub":"c","iat":1,"exp":2e9}`)
	f.Fuzz(func(t *testing.T, header, payload string) {
		const now = 1e9
		encode := base64.RawURLEncoding.EncodeToString
		token, err := parse(encode([]byte(header)) + "." + encode([]byte(payload)) + ".AAAA")
		if err == nil {
			err = token.check(Issuer{}, time.Unix(now, 0))
		}
		if err != nil {
			if domain.CodeOf(err) != domain.CodeUnauthenticated {
				t.Fatalf("got %v, want a refusal", err)
			}
			return
		}
		algorithm, c := member[string](header, "alg"), token.claims
		if algorithm != token.header.Algorithm || algorithm == "none" || strings.HasPrefix(algorithm, "HS") {
			t.Errorf("the algorithm %q passed as %q", algorithm, token.header.Algorithm)
		}
		if c.Subject != member[string](payload, "sub") || domain.CheckText(c.Subject+string(c.Email+c.Name+c.Picture+c.Phone)) != nil {
			t.Errorf("the claims were read as %+v", c)
		}
		seconds := func(name string) float64 {
			value, _ := member[json.Number](payload, name).Float64()
			return math.Floor(value)
		}
		if seconds("exp") <= now || max(seconds("iat"), seconds("nbf"), seconds("auth_time")) > now+clockSkew.Seconds() {
			t.Error("it passed outside its time")
		}
	})
}

// member returns the zero value for one that is missing or of another type.
func member[T any](object, name string) (value T) {
	var members map[string]json.RawMessage
	_ = json.Unmarshal([]byte(object), &members)
	_ = json.Unmarshal(members[name], &value)
	return value
}
