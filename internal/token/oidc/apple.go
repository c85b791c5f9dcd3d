package oidc

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// appleSecretLifetime covers one exchange of a code, and the difference between two clocks.
const appleSecretLifetime = 10 * time.Minute

// AppleKey names the private key that a Client has in the place of a secret.
type AppleKey struct {
	TeamID, KeyID string
}

// CheckAppleKey refuses what is not the content of a .p8 file. Its error reads on from a field's name.
func CheckAppleKey(file string) error {
	_, err := parseAppleKey(file)
	return err
}

func parseAppleKey(file string) (*ecdsa.PrivateKey, error) {
	key, err := jwt.ParseECPrivateKeyFromPEM([]byte(file))
	if err != nil || key.Curve != elliptic.P256() {
		return nil, errors.New("must be the content of Apple's .p8 file, a P-256 private key in PEM")
	}
	return key, nil
}

func (c Client) isApple() bool { return c.Apple != AppleKey{} }

// appleSecret signs the JWT that Apple takes as a client secret.
func (c Client) appleSecret(now time.Time) (string, error) {
	key, err := parseAppleKey(c.Secret)
	if err != nil {
		return "", err
	}
	// A map keeps aud a string, where jwt.RegisteredClaims would make it an array.
	token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
		"iss": c.Apple.TeamID, "sub": c.Issuer.Audience, "aud": c.Issuer.URL,
		"iat": now.Add(-clockSkew).Unix(), "exp": now.Add(appleSecretLifetime).Unix(),
	})
	token.Header["kid"] = c.Apple.KeyID
	return token.SignedString(key)
}

// AppleName returns the name in the field "user" of Apple's callback, or nothing. Apple sends it only on a person's
// first sign-in, and never in an ID token. The field is not signed, so its email is not to be believed.
func AppleName(field string) string {
	var person struct {
		Name struct {
			First text `json:"firstName"`
			Last  text `json:"lastName"`
		} `json:"name"`
	}
	if json.Unmarshal([]byte(field), &person) != nil {
		return ""
	}
	return strings.TrimSpace(string(person.Name.First + " " + person.Name.Last))
}
