// Package masterkey holds the one secret that is never in the database. Every other key is derived from it,
// or is stored wrapped under it.
package masterkey

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Key is an installation's master key.
type Key struct {
	// These are pointers, so that formatting a Key cannot print them.
	secret *seal.Key
	stored map[string]*seal.Key // by id; nil until Bind
}

// Generate returns a new master key, as the text that Parse reads.
func Generate() string {
	secret := seal.NewKey()
	return base64.StdEncoding.EncodeToString(secret[:])
}

// Parse reads 32 bytes written in base64 or hex.
func Parse(text string) (Key, error) {
	for _, decode := range []func(string) ([]byte, error){base64.StdEncoding.DecodeString, hex.DecodeString} {
		if secret, err := decode(strings.TrimSpace(text)); err == nil && len(secret) == len(seal.Key{}) {
			return Key{secret: (*seal.Key)(secret)}, nil
		}
	}
	return Key{}, errors.New("the master key must be 32 random bytes in base64, as `openssl rand -base64 32` prints them")
}

// Derive returns the key for one purpose. Only a Key that Bind returned knows a database's stored keys.
// Any other gives the values that those are seeded with.
func (k Key) Derive(purpose Purpose) seal.Key {
	if key, ok := k.stored[purpose.id]; ok {
		return *key
	}
	return k.secret.Hash(purpose.label)
}

// Fingerprint recognises a master key, and tells nothing of it.
type Fingerprint []byte

// ID is short enough for messages and file names.
func (f Fingerprint) ID() string { return hex.EncodeToString(f[:min(len(f), 4)]) }

// Fingerprint returns the key's own.
func (k Key) Fingerprint() Fingerprint {
	key := k.Derive(fingerprint)
	return key[:]
}
