package tokens

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newMaster() masterkey.Key { return must(masterkey.Parse(masterkey.Generate())) }

func forAnHour() Claims {
	now := time.Now().Truncate(time.Second)
	return Claims{Tenant: "acme", Subject: "key-1", ID: "once", Issued: now, Expires: now.Add(time.Hour)}
}

func TestAnotherInstanceReadsTheClaimsAndSignsAlike(t *testing.T) {
	master, want := newMaster(), forAnHour()
	token := must(NewSigner(master, masterkey.SignClientTokens).Sign(want))
	other := NewSigner(master, masterkey.SignClientTokens)
	for _, from := range []string{"parsed", "cached"} {
		if diff := cmp.Diff(want, must(other.Verify(token))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", from, diff)
		}
	}
	if again := must(other.Sign(want)); again != token {
		t.Errorf("the same claims gave %s and %s", token, again)
	}
}

func TestATokenExpiresThoughItIsCached(t *testing.T) {
	signer := NewSigner(newMaster(), masterkey.SignClientTokens)
	synctest.Test(t, func(t *testing.T) {
		token := must(signer.Sign(forAnHour()))
		time.Sleep(time.Hour - time.Second)
		if _, err := signer.Verify(token); err != nil {
			t.Fatalf("in its last second: %v", err)
		}
		time.Sleep(time.Second)
		if _, err := signer.Verify(token); !errors.Is(err, errExpired) {
			t.Errorf("after an hour, got %v", err)
		}
	})
}

func TestOnlyItsOwnTokensAreValid(t *testing.T) {
	master, ours, theirs := newMaster(), forAnHour(), forAnHour()
	theirs.Tenant = "other"
	signer := NewSigner(master, masterkey.SignClientTokens)
	token, other := must(signer.Sign(ours)), must(signer.Sign(theirs))
	must(signer.Verify(token))
	sign := func(method jwt.SigningMethod, key any, claims jwt.MapClaims) string {
		return must(jwt.NewWithClaims(method, claims).SignedString(key))
	}
	issued, expires := ours.Issued.Unix(), ours.Expires.Unix()

	for name, token := range map[string]string{
		"nothing":                   "",
		"a token cut short":         token[:len(token)-1],
		"another kind":              must(NewSigner(master, masterkey.SignCustomTokens).Sign(ours)),
		"another installation's":    must(NewSigner(newMaster(), masterkey.SignClientTokens).Sign(ours)),
		"another token's signature": other[:strings.LastIndex(other, ".")] + token[strings.LastIndex(token, "."):],
		"no signature":              sign(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, jwt.MapClaims{"iat": issued, "exp": expires}),
		"another algorithm":         sign(jwt.SigningMethodHS512, signer.key[:], jwt.MapClaims{"iat": issued, "exp": expires}),
		"no expiry":                 sign(jwt.SigningMethodHS256, signer.key[:], jwt.MapClaims{"iat": issued}),
		"no time of issue":          sign(jwt.SigningMethodHS256, signer.key[:], jwt.MapClaims{"exp": expires}),
	} {
		if _, err := signer.Verify(token); !errors.Is(err, errInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
