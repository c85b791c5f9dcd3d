// Package masterkey holds the one secret that is never in the database, and derives all others from it.
package masterkey

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// ErrWrong means that the database was set up with another master key.
var ErrWrong = errors.New("the master key is not the one that this database was set up with")

// Purpose names a derived key. Stored data depends on these names, so they never change.
type Purpose string

// The derived keys.
const (
	WrapDataKeys     Purpose = "wrap data keys"
	HashClaims       Purpose = "hash claims"
	KeepReplies      Purpose = "keep replies"
	SealOutbox       Purpose = "seal outbox"
	SignClientTokens Purpose = "sign client tokens"
	SignCustomTokens Purpose = "sign custom tokens"
	SealProviders    Purpose = "seal provider credentials"
	SignCheckpoints  Purpose = "sign audit checkpoints"
	SignAppGrants    Purpose = "sign app grants"
	AdminKey         Purpose = "admin key"
	FirstSecret      Purpose = "first client secret"

	WrapDeviceCAKeys   Purpose = "wrap device CA keys"
	WrapSigningKeys    Purpose = "wrap signing keys"
	SealDemoCookies    Purpose = "seal demo cookies"
	SealWebhookSecrets Purpose = "seal webhook secrets"
	SealConsoleCookies Purpose = "seal console cookies"
	KeepOneTimeSecrets Purpose = "keep one-time secrets"
	SealAccessLog      Purpose = "seal the access log"
	SealMFATokens      Purpose = "seal mfa tokens"
	SealHostedPages    Purpose = "seal the state of hosted pages"
	HashAdminKeys      Purpose = "hash admin keys"

	fingerprint Purpose = "fingerprint"
)

// Key is an installation's master key.
type Key struct {
	secret *seal.Key // a pointer, so that formatting a Key cannot print it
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

// Derive returns the key for one purpose.
func (k Key) Derive(purpose Purpose) seal.Key { return k.secret.Hash(string(purpose)) }

// Fingerprint recognises the key, and tells nothing of it.
func (k Key) Fingerprint() []byte {
	derived := k.Derive(fingerprint)
	return derived[:]
}

// Bind ties a new database to the key. It returns ErrWrong for a database that is tied to another.
func (k Key) Bind(ctx context.Context, pool *pgxpool.Pool) error {
	ours := k.Fingerprint()
	var stored []byte
	err := pool.QueryRow(ctx, `
		INSERT INTO master_key_check AS c (fingerprint) VALUES ($1)
		ON CONFLICT (only_row) DO UPDATE SET fingerprint = c.fingerprint
		RETURNING fingerprint`,
		ours).Scan(&stored)
	switch {
	case err != nil:
		return fmt.Errorf("check the master key: %w", err)
	case !bytes.Equal(stored, ours):
		return ErrWrong
	}
	return nil
}

// IsBound reports whether the database is tied to any master key.
func IsBound(ctx context.Context, pool *pgxpool.Pool) (bool, error) {
	var bound bool
	if err := pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM master_key_check)`).Scan(&bound); err != nil {
		return false, fmt.Errorf("check the master key: %w", err)
	}
	return bound, nil
}
