package oidc

import (
	"crypto"
	"crypto/rsa"
	"encoding/json"
	"errors"

	"github.com/MicahParks/jwkset"
)

const (
	minRSABits = 2048
	maxRSABits = 8192
)

type publicKey struct {
	id        string
	algorithm string // empty if the issuer ties the key to none
	issuer    string // empty unless Entra ID names the issuer, or template, that the key signs for
	key       crypto.PublicKey
}

// keySet holds an issuer's signature keys.
type keySet []publicKey

// parseKeySet passes over the keys that it cannot use, so that one of a new kind does not spoil the rest.
func parseKeySet(document []byte) (keySet, error) {
	var published struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if json.Unmarshal(document, &published) != nil || published.Keys == nil {
		return nil, errors.New("the reply is not a JSON Web Key Set")
	}
	set := keySet{}
	for _, raw := range published.Keys {
		// These options refuse a symmetric key, and never follow an x5u.
		jwk, err := jwkset.NewJWKFromRawJSON(raw, jwkset.JWKMarshalOptions{}, jwkset.JWKValidateOptions{SkipAll: true})
		if err != nil {
			continue
		}
		if key, ok := jwk.Key().(*rsa.PublicKey); ok && (key.N.BitLen() < minRSABits || key.N.BitLen() > maxRSABits) {
			continue
		}
		var extension struct {
			Issuer text `json:"issuer"`
		}
		if json.Unmarshal(raw, &extension) != nil {
			continue
		}
		if about := jwk.Marshal(); about.USE == "" || about.USE == jwkset.UseSig {
			set = append(set, publicKey{
				id: about.KID, algorithm: string(about.ALG), issuer: string(extension.Issuer), key: jwk.Key(),
			})
		}
	}
	return set, nil
}

// named returns the keys with an id. A token need not name the key of an issuer that has only one.
func (s keySet) named(id string) (found []publicKey) {
	if id == "" && len(s) == 1 {
		return s
	}
	for _, key := range s {
		if key.id == id {
			found = append(found, key)
		}
	}
	return found
}
