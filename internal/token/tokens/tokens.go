// Package tokens signs and checks the JSON Web Tokens that only Rollbook itself reads.
// Each kind has its own key, so one kind never passes for another.
package tokens

import (
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

var (
	errExpired = domain.Errorf(domain.CodeUnauthenticated, "the token has expired")
	errInvalid = domain.Errorf(domain.CodeUnauthenticated, "the token is not valid")
)

// Claims is what a token says.
type Claims struct {
	Tenant string
	// Subject is the id of a client key or of a user, by the token's kind.
	Subject string
	// ID tells single-use tokens apart.
	ID      string
	Issued  time.Time
	Expires time.Time
}

type payload struct {
	jwt.RegisteredClaims
	ClientID string `json:"clientId"`
}

// Signer makes and checks tokens of one kind.
type Signer struct {
	key    seal.Key
	parser *jwt.Parser
	// verified spares a client that sends one token again and again the cost of parsing it.
	verified *cache.Cache[string, Claims]
}

// NewSigner returns the Signer for the kind of token that a purpose names.
func NewSigner(master masterkey.Key, kind masterkey.Purpose) *Signer {
	return &Signer{
		key:      master.Derive(kind),
		verified: cache.New(cache.Options[string, Claims]{MaxWeight: 2000}),
		parser: jwt.NewParser(
			jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Name}), jwt.WithExpirationRequired(), jwt.WithStrictDecoding()),
	}
}

// Sign returns a token. The same claims always give the same one.
func (s *Signer) Sign(c Claims) (string, error) {
	return jwt.NewWithClaims(jwt.SigningMethodHS256, payload{
		ClientID: c.Tenant,
		RegisteredClaims: jwt.RegisteredClaims{
			Subject: c.Subject, ID: c.ID, IssuedAt: jwt.NewNumericDate(c.Issued), ExpiresAt: jwt.NewNumericDate(c.Expires),
		},
	}).SignedString(s.key[:])
}

// Verify returns the claims of a token that this Signer made and that has not expired.
func (s *Signer) Verify(token string) (Claims, error) {
	if c, ok := s.verified.Get(token); ok && time.Now().Before(c.Expires) {
		return c, nil
	}
	var p payload
	_, err := s.parser.ParseWithClaims(token, &p, func(*jwt.Token) (any, error) { return s.key[:], nil })
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return Claims{}, errExpired
	case err != nil || p.IssuedAt == nil:
		return Claims{}, errInvalid
	}
	c := Claims{Tenant: p.ClientID, Subject: p.Subject, ID: p.ID, Issued: p.IssuedAt.Time, Expires: p.ExpiresAt.Time}
	s.verified.Set(strings.Clone(token), c) // The token may be a small part of a long header.
	return c, nil
}
