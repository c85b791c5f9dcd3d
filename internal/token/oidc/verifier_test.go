package oidc

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

type (
	says    = oidctest.Claims
	members = map[string]any
)

// fixture is a Verifier that trusts a loopback issuer. Its clock moves only by skip.
type fixture struct {
	*oidctest.Issuer
	t        *testing.T
	verifier *Verifier
	trusted  []Issuer
	skipped  atomic.Int64
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{Issuer: oidctest.Start(t), t: t, verifier: NewVerifier()}
	f.trusted = []Issuer{{URL: f.URL(), Audience: oidctest.Audience}}
	began := time.Now()
	f.verifier.now = func() time.Time { return began.Add(time.Duration(f.skipped.Load())) }
	return f
}

func (f *fixture) skip(d time.Duration) { f.skipped.Add(int64(d)) }

func (f *fixture) wantValid(token string) Identity {
	f.t.Helper()
	identity, err := f.verifier.Verify(f.t.Context(), token, f.trusted)
	if err != nil {
		f.t.Errorf("refused: %v", err)
	}
	return identity
}

func (f *fixture) wantError(token string, code domain.Code, cause string) {
	f.t.Helper()
	if _, err := f.verifier.Verify(f.t.Context(), token, f.trusted); domain.CodeOf(err) != code || !strings.Contains(err.Error(), cause) {
		f.t.Errorf("got %v, want code %d and %q", err, code, cause)
	}
}

func (f *fixture) wantRefused(token, cause string) {
	f.t.Helper()
	f.wantError(token, domain.CodeUnauthenticated, cause)
}

func (f *fixture) wantFetches(want int) {
	f.t.Helper()
	if got := f.KeyFetches(); got != want {
		f.t.Errorf("the keys were fetched %d times, want %d", got, want)
	}
}

func TestTheIdentityInAToken(t *testing.T) {
	f, now := newFixture(t), time.Now().Truncate(time.Second)
	token := f.Token(says{
		Subject: "ada", Email: "ada@example.com", EmailVerified: true, Name: "Ada", Picture: "https://example.com/a.png",
		Phone: "+15555550100", Provider: "password", Issued: now, AuthTime: now.Add(-time.Hour), Extra: members{"plan": "gold"},
	})
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	expect.NoError(t, err)
	want := Identity{
		TrustedAs: f.trusted[0],
		Issuer:    f.URL(), Subject: "ada", Email: "ada@example.com", EmailVerified: true, Name: "Ada", Picture: "https://example.com/a.png",
		Phone: "+15555550100", Provider: "password", AuthTime: now.Add(-time.Hour), Expires: now.Add(time.Hour), Claims: json.RawMessage(payload),
	}
	for range 2 {
		if diff := cmp.Diff(want, f.wantValid(token)); diff != "" {
			t.Error(diff)
		}
	}

	odd := f.wantValid(f.Token(says{Issued: now, Name: "A\x00", Extra: members{"auth_time": nil, "picture": members{"url": "x"}}}))
	if !odd.AuthTime.Equal(now) || odd.Name != "" || odd.Picture != "" {
		t.Errorf("got %+v, want the AuthTime %v, and no name or picture", odd, now)
	}
}

func TestWhenAnEmailCountsAsVerified(t *testing.T) {
	f := newFixture(t)
	for extra, want := range map[string]bool{
		`{"email_verified":true}`: true, `{"email_verified":"true"}`: true,
		`{"email_verified":false}`: false, `{"email_verified":"false"}`: false, `{"email_verified":1}`: false,
		`{"email_verified":null}`: false, `{"email_verified":null,"Email_Verified":true}`: false, `{"email_verified":true,"email":null}`: false,
		`{"email_verified":null,"xms_edov":true}`: true, `{"email_verified":null,"xms_edov":"1"}`: true,
		`{"email_verified":null,"xms_edov":false}`: false, `{"email_verified":null,"xms_edov":"0"}`: false,
		`{"email_verified":false,"xms_edov":true}`: false, `{"email_verified":true,"xms_edov":false}`: false,
	} {
		c := says{Email: "ada@example.com"}
		expect.NoError(t, json.Unmarshal([]byte(extra), &c.Extra))
		if got := f.wantValid(f.Token(c)).EmailVerified; got != want {
			t.Errorf("%s: got %t", extra, got)
		}
	}
}

func TestBadTokensAreRefusedBeforeTheIssuerIsAsked(t *testing.T) {
	f, stranger, later := newFixture(t), oidctest.Start(t), time.Now().Add(10*time.Minute)
	for _, c := range []struct{ token, cause string }{
		{"", "well-formed"},
		{"a.b.c", "well-formed"},
		{f.Token(says{}) + ".", "well-formed"},
		{f.Token(says{Extra: members{"sub": 7}}), "well-formed"},
		{f.Token(says{Name: strings.Repeat("a", maxTokenBytes)}), "too long"},
		{f.UnsignedToken(says{}), "asymmetric"},
		{f.HMACToken(says{}), "asymmetric"},
		{stranger.Token(says{}), "not trusted"},
		{f.Token(says{Issuer: f.URL() + "/"}), "not trusted"},
		{f.Token(says{Audience: "another-app"}), "another audience"},
		{f.Token(says{Extra: members{"aud": nil}}), "another audience"},
		{f.Token(says{Extra: members{"aud": []string{oidctest.Audience, "b"}, "azp": "b"}}), "another audience"},
		{f.Token(says{Header: members{"typ": "application/AT+JWT"}}), "another kind"},
		{f.Token(says{Header: members{"crit": []string{"b64"}}}), "extension"},
		{f.Token(says{Extra: members{"sub": nil}}), "sub"},
		{f.Token(says{Subject: "a\x00"}), "sub"},
		{f.Token(says{Subject: strings.Repeat("a", 256)}), "sub"},
		{f.Token(says{Extra: members{"exp": nil}}), "must have an exp"},
		{f.Token(says{Extra: members{"iat": nil}}), "an iat"},
		{f.Token(says{Expires: time.Now().Add(-time.Minute)}), "has expired"},
		{f.Token(says{Issued: later, AuthTime: time.Now()}), "not valid yet"},
		{f.Token(says{AuthTime: later}), "not valid yet"},
		{f.Token(says{Extra: members{"nbf": later.Unix()}}), "not valid yet"},
	} {
		f.wantRefused(c.token, c.cause)
	}
	if n := f.KeyFetches() + stranger.KeyFetches(); n != 0 {
		t.Errorf("keys were fetched %d times", n)
	}
	f.wantRefused(f.WronglySignedToken(says{}), "wrong signature")
}

func TestWhatIssuersMayVary(t *testing.T) {
	f := newFixture(t)
	f.trusted = append(f.trusted, Issuer{URL: f.URL(), Audience: "second-app"})
	for _, c := range []says{
		{Audience: "second-app"},
		{Extra: members{"aud": []string{"b", oidctest.Audience}, "azp": oidctest.Audience}},
		{Extra: members{"azp": "the-phone-app"}},
		{Header: members{"kid": nil, "typ": nil}},
		{Issued: time.Now().Add(clockSkew / 2)},
	} {
		f.wantValid(f.Token(c))
	}
	f.wantFetches(1)
}

func TestFirebasesOwnRules(t *testing.T) {
	f, project := newFixture(t), Firebase("demo")
	if want := (Issuer{"https://securetoken.google.com/demo", "demo", firebaseKeysURL}); project != want {
		t.Errorf("got %+v, want %+v", project, want)
	}
	project.KeysURL = f.KeysURL()
	f.trusted = []Issuer{project}
	token := func(c says) string {
		c.Issuer, c.Audience = project.URL, "demo"
		return f.Token(c)
	}
	f.wantValid(token(says{Subject: strings.Repeat("a", 128)}))
	f.wantRefused(token(says{Subject: strings.Repeat("a", 129)}), "sub")
	f.wantRefused(token(says{Extra: members{"auth_time": nil}}), "auth_time")
	f.wantRefused(token(says{Extra: members{"aud": []string{"demo", "b"}}}), "another audience")
	f.wantRefused(token(says{Header: members{"kid": nil}}), "kid")
	f.wantRefused(token(says{Header: members{"alg": "PS256"}}), "RS256")
}

func TestACachedTokenNeedsTheSameTrustAndStillExpires(t *testing.T) {
	f := newFixture(t)
	token, original := f.Token(says{Expires: time.Now().Add(recheckAfter / 2)}), f.trusted
	f.wantValid(token)
	for cause, trusted := range map[string][]Issuer{
		"not trusted":      nil,
		"another audience": {{URL: f.URL(), Audience: "another-app"}},
		"does not publish": {{URL: f.URL(), Audience: oidctest.Audience, KeysURL: oidctest.Start(t).KeysURL()}},
	} {
		f.trusted = trusted
		f.wantRefused(token, cause)
	}
	f.trusted = original
	f.skip(recheckAfter * 3 / 4)
	f.wantRefused(token, "has expired")
}

func TestPeek(t *testing.T) {
	f := newFixture(t)
	if issuer, audiences, ok := Peek(f.UnsignedToken(says{})); !ok || !cmp.Equal(issuer, []string{f.URL()}) || !cmp.Equal(audiences, []string{oidctest.Audience}) {
		t.Errorf("got %q, %q, %t", issuer, audiences, ok)
	}
	for _, token := range []string{"", "opaque", "a.b.c", f.Token(says{Extra: members{"iss": nil}})} {
		if _, _, ok := Peek(token); ok {
			t.Errorf("%q has an issuer", token)
		}
	}
}
