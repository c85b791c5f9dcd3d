package oidc

import (
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/domain"
)

const (
	customTokenAudience = "https://identitytoolkit.googleapis.com/google.identity.identitytoolkit.v1.IdentityToolkit"
	customTokenLifetime = time.Hour
)

// ServiceAccount is a Google service account that can sign for a Firebase project.
type ServiceAccount struct {
	ProjectID, Email string

	key *rsa.PrivateKey // a pointer, so that formatting a ServiceAccount cannot print it
}

// ParseServiceAccount reads the key file that Firebase's console gives. Its errors read on from a field's name.
func ParseServiceAccount(file []byte) (ServiceAccount, error) {
	var f struct {
		Type       string `json:"type"`
		ProjectID  string `json:"project_id"`
		Email      string `json:"client_email"`
		PrivateKey string `json:"private_key"`
	}
	switch {
	case json.Unmarshal(file, &f) != nil:
		return ServiceAccount{}, errors.New("must be the JSON object of a service account's key file")
	case f.Type != "" && f.Type != "service_account":
		return ServiceAccount{}, errors.New(`must have the type "service_account"`)
	case f.ProjectID == "":
		return ServiceAccount{}, errors.New("must hold a project_id")
	case f.Email == "":
		return ServiceAccount{}, errors.New("must hold a client_email")
	case f.PrivateKey == "":
		return ServiceAccount{}, errors.New("must hold a private_key")
	}
	key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(f.PrivateKey))
	if err != nil || key.N.BitLen() < minRSABits {
		return ServiceAccount{}, fmt.Errorf("must hold a private_key that is an RSA key of at least %d bits, in PEM", minRSABits)
	}
	return ServiceAccount{ProjectID: f.ProjectID, Email: f.Email, key: key}, nil
}

// CustomToken returns a token with which Firebase's SDK signs a user in, for an hour from now.
func (a ServiceAccount) CustomToken(uid string, now time.Time) (string, error) {
	switch {
	case a.key == nil:
		return "", errors.New("the service account has no key")
	case uid == "" || utf8.RuneCountInString(uid) > maxFirebaseSubjectRunes:
		return "", domain.Errorf(domain.CodeInvalid, "Firebase takes only user ids of 1 to %d characters", maxFirebaseSubjectRunes)
	}
	// A map, because Firebase wants aud as one text and RegisteredClaims writes a list.
	return jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"iss": a.Email, "sub": a.Email, "aud": customTokenAudience, "uid": uid,
		"iat": now.Unix(), "exp": now.Add(customTokenLifetime).Unix(),
	}).SignedString(a.key)
}
