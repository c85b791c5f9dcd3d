package accesstoken

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// published reads the JWKS as an outside verifier would, and holds each key to its public members.
func (i instance) published() map[string]*ecdsa.PublicKey {
	i.t.Helper()
	document, err := i.JWKS(i.t.Context())
	expect.NoError(i.t, err)
	var set struct{ Keys []map[string]string }
	expect.NoError(i.t, json.Unmarshal(document, &set))
	keys := map[string]*ecdsa.PublicKey{}
	for _, k := range set.Keys {
		if len(k) != 7 || k["kty"] != "EC" || k["crv"] != "P-256" || k["alg"] != "ES256" || k["use"] != "sig" {
			i.t.Errorf("the JWKS holds %v", k)
		}
		x, errX := base64.RawURLEncoding.DecodeString(k["x"])
		y, errY := base64.RawURLEncoding.DecodeString(k["y"])
		keys[k["kid"]], err = ecdsa.ParseUncompressedPublicKey(elliptic.P256(), slices.Concat([]byte{4}, x, y))
		expect.NoError(i.t, errors.Join(errX, errY, err))
	}
	return keys
}

func outsideClaims(t *testing.T, keys map[string]*ecdsa.PublicKey, token string) jwt.MapClaims {
	t.Helper()
	claims := jwt.MapClaims{}
	_, err := jwt.ParseWithClaims(token, claims, func(token *jwt.Token) (any, error) {
		if key := keys[token.Header["kid"].(string)]; key != nil && token.Header["typ"] == "at+jwt" {
			return key, nil
		}
		return nil, errors.New("no such key")
	})
	expect.NoError(t, err)
	return claims
}

func (i instance) rotate() string {
	i.t.Helper()
	id, err := i.Rotate(i.t.Context())
	expect.NoError(i.t, err)
	return id
}

func (i instance) signsWith() string {
	id, _ := keyIDOf(i.sign(claimsFor(time.Hour)))
	return id
}

// together runs a function on six instances at once, and returns its distinct results.
func (i instance) together(do func(instance) (string, error)) []string {
	results, errs := make([]string, 6), make([]error, 6)
	var running sync.WaitGroup
	for n := range results {
		running.Go(func() { results[n], errs[n] = do(i.another()) })
	}
	running.Wait()
	expect.NoError(i.t, errors.Join(errs...))
	slices.Sort(results)
	return slices.Compact(results)
}

func TestInstancesThatStartTogetherAgreeOnTheKeys(t *testing.T) {
	a := newInstance(t)
	sets := a.together(func(i instance) (string, error) {
		document, err := i.JWKS(t.Context())
		return string(document), err
	})
	if len(sets) != 1 || len(a.published()) != 2 {
		t.Errorf("want one set of two keys, got %q", sets)
	}
}

func TestRotationsTakeTurns(t *testing.T) {
	a := newInstance(t)
	ids := a.together(func(i instance) (string, error) { return i.Rotate(t.Context()) })
	if keys := a.published(); len(ids) != 6 || len(keys) != 8 {
		t.Errorf("six rotations gave %d ids and %d keys, want 6 and 8", len(ids), len(keys))
	}
}

func TestRotationSignsNobodyOut(t *testing.T) {
	a := newInstance(t)
	b := a.another()
	before, cached, old := a.sign(claimsFor(time.Hour)), b.published(), a.signsWith()

	if id := a.rotate(); id == old || a.signsWith() != id {
		t.Errorf("rotated from %s to %s, and signs with %s", old, id, a.signsWith())
	}
	outsideClaims(t, cached, a.sign(claimsFor(time.Hour)))

	newest := a.rotate() // b has never seen this key
	b.wantValid(a.sign(claimsFor(time.Hour)))
	b.wantValid(before)
	outsideClaims(t, a.published(), before)
	if b.signsWith() != newest {
		t.Errorf("the other instance signs with %s, want %s", b.signsWith(), newest)
	}
}

func TestAnInstanceNoticesARotationByItself(t *testing.T) {
	a := newInstance(t)
	a.signsWith()
	id := a.another().rotate()
	a.skip(freshFor)
	if a.signsWith() != id {
		t.Errorf("signs with %s, want %s", a.signsWith(), id)
	}
}

func TestARetiredKeyGoesAfterItsLastToken(t *testing.T) {
	a := newInstance(t)
	token := a.sign(claimsFor(time.Hour))
	a.rotate()
	age := func(by time.Duration) (stored int) {
		_, err := a.table.pool.Exec(t.Context(), `UPDATE signing_keys SET expires_at = expires_at - $1::interval`, by)
		expect.NoError(t, errors.Join(err, pg.Sweep(t.Context(), a.table.pool)))
		expect.NoError(t, a.table.pool.QueryRow(t.Context(), `SELECT count(*) FROM signing_keys`).Scan(&stored))
		return stored
	}
	age(MaxLifetime + freshFor + clockSkew)
	a.another().wantValid(token)

	stored := age(time.Hour)
	a.skip(freshFor)
	a.wantRefused(token, "unknown key")
	if published := len(a.published()); stored != 2 || published != 2 {
		t.Errorf("%d keys are stored and %d published, want 2", stored, published)
	}
}

func TestUnknownKeysCannotHammerTheDatabase(t *testing.T) {
	a := newInstance(t)
	a.signsWith()
	queries := func(id string) int64 {
		token := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"ES256","typ":"at+jwt","kid":"`+id+`"}`)) + ".e30.AA"
		before := a.table.pool.Stat().AcquireCount()
		var asking sync.WaitGroup
		for range 50 {
			asking.Go(func() {
				for range 4 {
					a.wantRefused(token, "unknown key")
				}
			})
		}
		asking.Wait()
		return a.table.pool.Stat().AcquireCount() - before
	}
	if n := queries("MADE-UP"); n != 0 {
		t.Errorf("a made-up id caused %d queries", n)
	}
	began := time.Now()
	if n, most := queries(a.table.idFor("SWEPT")), 1+int64(time.Since(began)/loadEvery); n == 0 || n > most {
		t.Errorf("the id of a swept key caused %d queries, want 1 to %d", n, most)
	}
}

func TestPrivateKeysAreSealedUnderTheMasterKey(t *testing.T) {
	a := newInstance(t)
	id := a.signsWith()
	raw, err := a.set.Load().byID[id].(*ecdsa.PrivateKey).Bytes()
	expect.NoError(t, err)
	var stored []byte
	expect.NoError(t, a.table.pool.QueryRow(t.Context(), `SELECT sealed FROM signing_keys WHERE id = $1`, id).Scan(&stored))
	if bytes.Contains(stored, raw) {
		t.Error("the key is stored in the clear")
	}
	a.master, err = masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	if _, err := a.another().Sign(t.Context(), claimsFor(time.Hour)); !errors.Is(err, seal.ErrBroken) || !strings.Contains(err.Error(), id) {
		t.Errorf("under another master key: got %v", err)
	}
}
