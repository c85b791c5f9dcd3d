// Package accesstoken signs and checks users' access tokens, which anyone can check against the published keys.
package accesstoken

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/domain"
)

// MaxLifetime bounds a token's life, and so how long a retired key must be kept.
const MaxLifetime = 24 * time.Hour

const (
	tokenType      = "at+jwt"
	maxHeaderBytes = 256
	// clockSkew is how far the clocks of instances and of the database may differ.
	clockSkew = time.Minute
)

var (
	errExpired    = domain.Errorf(domain.CodeUnauthenticated, "the access token has expired")
	errInvalid    = domain.Errorf(domain.CodeUnauthenticated, "the access token is not valid")
	errUnknownKey = domain.Errorf(domain.CodeUnauthenticated, "the access token was signed with an unknown key")

	parser = jwt.NewParser(
		jwt.WithValidMethods([]string{jwt.SigningMethodES256.Name}), jwt.WithExpirationRequired(), jwt.WithStrictDecoding())
)

// Claims is what a token says. It keeps whole seconds.
type Claims struct {
	Tenant, User, Session string
	Issued, Expires       time.Time
	// Details is nil in what Verify returns.
	Details *Details
}

func (c Claims) livesTooLong(now time.Time) bool {
	return c.Expires.Sub(c.Issued) > MaxLifetime || c.Expires.Sub(now) > MaxLifetime+clockSkew
}

// verifiedToken stands in for the check of a signature, for as long as its key is not revoked.
type verifiedToken struct {
	Claims
	keyID string
}

type payload struct {
	jwt.RegisteredClaims
	ClientID string `json:"clientId"`
	Session  string `json:"sid"`
}

// Sign returns a new token.
func (k *Keys) Sign(ctx context.Context, c Claims) (string, error) {
	if c.livesTooLong(k.now()) {
		return "", fmt.Errorf("an access token may live at most %v", MaxLifetime)
	}
	id, key, err := k.Current(ctx)
	if err != nil {
		return "", err
	}
	token := jwt.NewWithClaims(jwt.SigningMethodES256, struct {
		payload
		detailClaims
	}{payload{
		ClientID: c.Tenant,
		Session:  c.Session,
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: k.issuer, Subject: c.User, Audience: jwt.ClaimStrings{c.Tenant}, ID: rand.Text(),
			IssuedAt: jwt.NewNumericDate(c.Issued), ExpiresAt: jwt.NewNumericDate(c.Expires),
		},
	}, c.details()})
	token.Header["typ"], token.Header["kid"] = tokenType, id
	signed, err := token.SignedString(key)
	if err == nil {
		// Checking a signature costs as much as the rest of a simple request.
		c.Issued, c.Expires = time.Unix(c.Issued.Unix(), 0), time.Unix(c.Expires.Unix(), 0)
		c.Details = nil
		k.verified.Set(signed, verifiedToken{c, id})
	}
	return signed, err
}

// Verify returns the claims of an unexpired token that any instance signed.
// It ignores iss, in which instances may differ.
func (k *Keys) Verify(ctx context.Context, token string) (Claims, error) {
	if known, ok := k.verified.Get(token); ok {
		return k.recheck(ctx, known)
	}
	id, ok := keyIDOf(token)
	if !ok {
		return Claims{}, errInvalid
	}
	key, err := k.PublicKey(ctx, id)
	if err != nil {
		return Claims{}, err
	}
	var p payload
	_, err = parser.ParseWithClaims(token, &p, func(*jwt.Token) (any, error) { return key, nil })
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return Claims{}, errExpired
	case err != nil || p.IssuedAt == nil:
		return Claims{}, errInvalid
	}
	c := Claims{Tenant: p.ClientID, User: p.Subject, Session: p.Session, Issued: p.IssuedAt.Time, Expires: p.ExpiresAt.Time}
	if c.livesTooLong(k.now()) {
		return Claims{}, errInvalid
	}
	k.verified.Set(strings.Clone(token), verifiedToken{c, id}) // The token may be a small part of a long header.
	return c, nil
}

func (k *Keys) recheck(ctx context.Context, known verifiedToken) (Claims, error) {
	if !k.now().Before(known.Expires) {
		return Claims{}, errExpired
	}
	set, err := k.recent(ctx)
	switch {
	case err != nil:
		return Claims{}, err
	case set.byID[known.keyID] == nil:
		return Claims{}, errUnknownKey
	}
	return known.Claims, nil
}

// IsOurs reports whether a token's header is that of an access token. It proves nothing.
func (k *Keys) IsOurs(token string) bool {
	if _, ok := k.verified.Get(token); ok {
		return true
	}
	_, ok := keyIDOf(token)
	return ok
}

// keyIDOf reads the kid from a header such as Sign writes.
func keyIDOf(token string) (id string, ok bool) {
	encoded, _, found := strings.Cut(token, ".")
	if !found || len(encoded) > maxHeaderBytes {
		return "", false
	}
	var header struct{ Alg, Typ, Kid string }
	text, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil || json.Unmarshal(text, &header) != nil {
		return "", false
	}
	return header.Kid, header.Alg == jwt.SigningMethodES256.Name && header.Typ == tokenType
}
