package oidc

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/internal/cache"
)

const (
	// recheckAfter is how long a verified token may outlive the withdrawal of its key.
	recheckAfter   = time.Minute
	maxCachedBytes = 8 << 20
	maxIssuers     = 10_000
)

// Identity is what an issuer vouches for.
type Identity struct {
	// TrustedAs is the trusted issuer that the token matched.
	TrustedAs            Issuer
	Issuer, Subject      string
	Email                string
	EmailVerified        bool
	Name, Picture, Phone string
	// Provider is how the user signed in to Firebase, such as "password".
	Provider string
	// AuthTime is when the user signed in or, if the token does not say, when it was issued.
	AuthTime, Expires time.Time
	// Claims is the token's whole payload. The caller must not change it.
	Claims json.RawMessage
}

// Verifier checks ID tokens. It runs nothing in the background but the fetches that a check set off.
type Verifier struct {
	client   *http.Client
	now      func() time.Time
	keys     *cache.Cache[Issuer, *keyCache]
	verified *cache.Cache[string, verifiedToken]
	// discovered is by the issuer's URL.
	discovered *cache.Cache[string, discovery]
}

type verifiedToken struct {
	identity Identity
	until    time.Time
}

// NewVerifier returns a Verifier that knows no keys yet.
func NewVerifier() *Verifier {
	return &Verifier{
		client:     newClient(),
		now:        time.Now,
		keys:       cache.New(cache.Options[Issuer, *keyCache]{MaxWeight: maxIssuers}),
		discovered: cache.New(cache.Options[string, discovery]{MaxWeight: maxIssuers}),
		verified: cache.New(cache.Options[string, verifiedToken]{
			MaxWeight: maxCachedBytes, Weigh: func(token string, _ verifiedToken) uint32 { return uint32(len(token)) },
		}),
	}
}

// Verify returns the identity in a token from one of the trusted issuers, and contacts no other.
// It fails with CodeUnavailable if it has never had that issuer's keys and cannot get them,
// and refuses all else with CodeUnauthenticated.
func (v *Verifier) Verify(ctx context.Context, token string, trusted []Issuer) (Identity, error) {
	now := v.now()
	if known, ok := v.verified.Get(token); ok &&
		now.Before(known.until) && now.Before(known.identity.Expires) && slices.Contains(trusted, known.identity.TrustedAs) {
		return known.identity, nil
	}
	t, err := parse(token)
	if err != nil {
		return Identity{}, err
	}
	issuer, err := choose(trusted, t.claims)
	if err != nil {
		return Identity{}, err
	}
	if err := t.check(issuer, now); err != nil {
		return Identity{}, err
	}
	keys, err := v.keysOf(issuer).find(ctx, t.header.KeyID)
	if err != nil {
		return Identity{}, err
	}
	signed := slices.ContainsFunc(keys, func(key publicKey) bool {
		return (!issuer.isShared() || key.serves(t.claims)) && t.isSignedWith(key)
	})
	if !signed {
		return Identity{}, refuse("has a wrong signature")
	}
	identity := t.identity(issuer)
	// The token may be a small part of a long header.
	v.verified.Set(strings.Clone(token), verifiedToken{identity: identity, until: now.Add(recheckAfter)})
	return identity, nil
}

func (v *Verifier) keysOf(issuer Issuer) *keyCache {
	issuer.Audience = "" // Audiences share their issuer's keys.
	return v.keys.GetOrSet(issuer, newKeyCache(issuer, v.client, v.now))
}

func (t idToken) isSignedWith(key publicKey) bool {
	return (key.algorithm == "" || key.algorithm == t.header.Algorithm) &&
		jwt.GetSigningMethod(t.header.Algorithm).Verify(t.signed, t.signature, key.key) == nil
}

func (t idToken) identity(trustedAs Issuer) Identity {
	c := t.claims
	return Identity{
		TrustedAs:     trustedAs,
		Issuer:        c.canonicalIssuer(),
		Subject:       c.Subject,
		Email:         string(c.Email),
		EmailVerified: c.emailVerified(),
		Name:          string(c.Name),
		Picture:       string(c.Picture),
		Phone:         string(c.Phone),
		Provider:      string(c.Firebase.Provider),
		AuthTime:      cmp.Or(c.AuthTime, c.IssuedAt).Time,
		Expires:       c.ExpiresAt.Time,
		Claims:        t.payload,
	}
}
