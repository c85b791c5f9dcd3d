package oidctest

import (
	"cmp"
	"maps"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// Audience is the aud of a token whose Claims name none.
const Audience = "test-app"

// Claims is what a token says. The zero value gives a valid token with no email.
type Claims struct {
	Issuer   string // by default the issuer's URL
	Audience string // by default Audience
	Subject  string // by default "subject"

	Email                string
	EmailVerified        bool
	Name, Picture, Phone string
	Provider             string // firebase.sign_in_provider

	Issued   time.Time // by default now
	AuthTime time.Time // by default Issued
	Expires  time.Time // by default an hour after Issued

	// Extra adds or replaces claims. A nil value removes one.
	Extra map[string]any
	// Header does the same in the header.
	Header map[string]any
}

// Token returns an ID token signed with the current key.
func (i *Issuer) Token(c Claims) string {
	current := i.current()
	return i.sign(c, jwt.SigningMethodRS256, current.id, current.key)
}

// UnsignedToken returns a token with the algorithm "none", as Firebase's emulator does.
func (i *Issuer) UnsignedToken(c Claims) string {
	return i.sign(c, jwt.SigningMethodNone, i.current().id, jwt.UnsafeAllowNoneSignatureType)
}

// WronglySignedToken returns a token that names the current key and is signed with another.
func (i *Issuer) WronglySignedToken(c Claims) string {
	return i.sign(c, jwt.SigningMethodRS256, i.current().id, strangerKey())
}

// HMACToken returns a token whose shared secret is the modulus of the current public key.
func (i *Issuer) HMACToken(c Claims) string {
	current := i.current()
	return i.sign(c, jwt.SigningMethodHS256, current.id, current.key.N.Bytes())
}

func (i *Issuer) sign(c Claims, method jwt.SigningMethod, keyID string, key any) string {
	token := jwt.NewWithClaims(method, i.payload(c))
	token.Header["kid"] = keyID
	override(token.Header, c.Header)
	signed, err := token.SignedString(key)
	if err != nil {
		i.t.Errorf("oidctest: %v", err)
	}
	return signed
}

func (i *Issuer) payload(c Claims) jwt.MapClaims {
	issued := cmp.Or(c.Issued, time.Now())
	claims := jwt.MapClaims{
		"iss": cmp.Or(c.Issuer, i.URL()), "aud": cmp.Or(c.Audience, Audience), "sub": cmp.Or(c.Subject, "subject"),
		"iat": issued.Unix(), "auth_time": cmp.Or(c.AuthTime, issued).Unix(), "exp": cmp.Or(c.Expires, issued.Add(time.Hour)).Unix(),
	}
	for name, value := range map[string]string{"email": c.Email, "name": c.Name, "picture": c.Picture, "phone_number": c.Phone} {
		if value != "" {
			claims[name] = value
		}
	}
	if c.Email != "" {
		claims["email_verified"] = c.EmailVerified
	}
	if c.Provider != "" {
		claims["firebase"] = map[string]string{"sign_in_provider": c.Provider}
	}
	override(claims, c.Extra)
	return claims
}

func override(members, changes map[string]any) {
	maps.Copy(members, changes)
	maps.DeleteFunc(members, func(_ string, value any) bool { return value == nil })
}
