package accesstoken

import (
	"os"
	"runtime"
	"strings"
	"testing"
	"time"
	"unsafe"
	"weak"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// instance is one server's Keys.
type instance struct {
	*Keys
	t      *testing.T
	master masterkey.Key
}

func newInstance(t *testing.T) instance {
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	return instance{New(pgtest.NewPool(t), master, "https://a.example.com"), t, master}
}

func (i instance) another() instance {
	return instance{New(i.table.pool, i.master, "https://b.example.com"), i.t, i.master}
}

// skip moves the instance's clock on.
func (i instance) skip(d time.Duration) {
	now := i.now
	i.now = func() time.Time { return now().Add(d) }
}

func claimsFor(lifetime time.Duration) Claims {
	now := time.Now().Truncate(time.Second)
	return Claims{Tenant: "acme", User: "ada", Session: "s1", Issued: now, Expires: now.Add(lifetime)}
}

// sign leaves the token out of the cache, so that its signature is checked.
func (i instance) sign(c Claims) string {
	i.t.Helper()
	token, err := i.Sign(i.t.Context(), c)
	expect.NoError(i.t, err)
	i.verified.Remove(token)
	return token
}

func (i instance) wantValid(token string) Claims {
	i.t.Helper()
	c, err := i.Verify(i.t.Context(), token)
	expect.NoError(i.t, err)
	return c
}

func (i instance) wantRefused(token, cause string) {
	i.t.Helper()
	_, err := i.Verify(i.t.Context(), token)
	if domain.CodeOf(err) != domain.CodeUnauthenticated || !strings.Contains(err.Error(), cause) {
		i.t.Errorf("%q: got %v, want a refusal with %q", token, err, cause)
	}
}

func TestATokenVerifiesOnEveryInstance(t *testing.T) {
	a, want := newInstance(t), claimsFor(MaxLifetime)
	token := a.sign(want)
	for _, i := range []instance{a, a, a.another()} {
		if !i.IsOurs(token) {
			t.Error("the token is not recognised")
		}
		if diff := cmp.Diff(want, i.wantValid(token)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestTheSignerRemembersWhatOthersReadFromAToken(t *testing.T) {
	a, c := newInstance(t), claimsFor(time.Hour)
	c.Issued, c.Expires = c.Issued.Add(time.Millisecond), c.Expires.Add(999*time.Millisecond)
	token, err := a.Sign(t.Context(), c)
	expect.NoError(t, err)
	if diff := cmp.Diff(a.another().wantValid(token), a.wantValid(token)); diff != "" {
		t.Error(diff)
	}
}

func TestWhatAnOutsideVerifierSees(t *testing.T) {
	a, c := newInstance(t), claimsFor(time.Hour)
	first, second := outsideClaims(t, a.published(), a.sign(c)), outsideClaims(t, a.published(), a.sign(c))
	if first["jti"] == second["jti"] {
		t.Errorf("two tokens have the jti %v", first["jti"])
	}
	want := jwt.MapClaims{
		"iss": "https://a.example.com", "sub": "ada", "aud": []any{"acme"}, "clientId": "acme", "client_id": "acme", "sid": "s1",
		"iat": float64(c.Issued.Unix()), "exp": float64(c.Expires.Unix()), "jti": first["jti"],
	}
	if diff := cmp.Diff(want, first); diff != "" {
		t.Error(diff)
	}
}

func TestATokenExpiresWhetherCachedOrNot(t *testing.T) {
	a := newInstance(t)
	a.wantRefused(a.sign(claimsFor(-time.Second)), "has expired")
	token := a.sign(claimsFor(time.Hour))
	a.wantValid(token)
	a.skip(time.Hour)
	a.wantRefused(token, "has expired")
}

func TestNoTokenIsSignedThatCouldOutliveItsKey(t *testing.T) {
	a, postdated := newInstance(t), claimsFor(2*MaxLifetime)
	postdated.Issued = postdated.Expires.Add(-time.Hour)
	for _, c := range []Claims{claimsFor(MaxLifetime + time.Second), postdated} {
		if _, err := a.Sign(t.Context(), c); err == nil {
			t.Errorf("%+v was signed", c)
		}
	}
}

func TestBadTokensAreRefused(t *testing.T) {
	a := newInstance(t)
	parts := strings.Split(a.sign(claimsFor(time.Hour)), ".")
	otherParts := strings.Split(a.sign(claimsFor(time.Minute)), ".")
	set, now := a.set.Load(), time.Now().Unix()
	ourKey, sound := set.byID[set.current], jwt.MapClaims{"iat": now, "exp": now + 60}
	build := func(method jwt.SigningMethod, key any, typ string, claims jwt.MapClaims) string {
		token := jwt.NewWithClaims(method, claims)
		token.Header["typ"], token.Header["kid"] = typ, set.current
		signed, err := token.SignedString(key)
		expect.NoError(t, err)
		return signed
	}
	a.wantValid(build(jwt.SigningMethodES256, ourKey, tokenType, sound))

	for token, looksOurs := range map[string]bool{
		"": false, "..": false, "\x00.\xff.": false, parts[0]: false,
		build(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, tokenType, sound): false,
		build(jwt.SigningMethodHS256, set.jwks, tokenType, sound):                        false,
		build(jwt.SigningMethodES256, ourKey, "JWT", sound):                              false,

		parts[0] + "." + parts[1] + ".":                                                             true,
		parts[0] + "." + otherParts[1] + "." + parts[2]:                                             true,
		build(jwt.SigningMethodES256, ourKey, tokenType, jwt.MapClaims{"iat": now}):                 true,
		build(jwt.SigningMethodES256, ourKey, tokenType, jwt.MapClaims{"exp": now + 60}):            true,
		build(jwt.SigningMethodES256, ourKey, tokenType, jwt.MapClaims{"iat": now, "exp": 2 * now}): true,
	} {
		a.wantRefused(token, "is not valid")
		if a.IsOurs(token) != looksOurs {
			t.Errorf("IsOurs(%q) is %t", token, !looksOurs)
		}
	}
}

func TestTheCacheKeepsNoMoreOfAHeaderThanItsToken(t *testing.T) {
	i := newInstance(t)
	token := i.sign(claimsFor(time.Hour))
	header := strings.Repeat(" ", 100_000) + token
	kept := weak.Make(unsafe.StringData(header))
	i.wantValid(strings.TrimSpace(header))

	runtime.GC()
	if _, cached := i.verified.Get(token); !cached || kept.Value() != nil {
		t.Errorf("the token is cached: %t; the header is kept: %t", cached, kept.Value() != nil)
	}
}
