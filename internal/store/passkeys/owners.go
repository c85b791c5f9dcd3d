package passkeys

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ErrTaken refuses a credential that was registered before. An authenticator never makes the same one twice.
var ErrTaken = domain.Errorf(domain.CodeConflict, "this passkey was already registered")

// UserHandle returns what authenticators know a user by. They keep one passkey for each domain and handle,
// and tenants can share both a domain and a user's id.
func (s *Store) UserHandle(tenant, userID string) []byte {
	handle := s.secret.Hash("passkey user", tenant, userID)
	return handle[:]
}

// Claim durably makes a credential a user's, or returns ErrTaken.
// The lock on the user's key keeps a row from landing after their erasure.
func (s *Store) Claim(ctx context.Context, tenant, userID string, credentialID []byte) error {
	const insert = `
		INSERT INTO passkey_owners (hash, owner)
		SELECT $1, owner FROM data_keys WHERE owner = $2 AND erased_at IS NULL FOR SHARE
		ON CONFLICT DO NOTHING RETURNING true`
	args := []any{s.credentialHash(tenant, credentialID), streams.User(tenant, userID).String()}
	switch claimed, err := s.write(ctx, insert, args, new(bool)); {
	case err != nil:
		return fmt.Errorf("claim a passkey: %w", err)
	case !claimed:
		return ErrTaken
	}
	return nil
}

// Owner returns the id of the user who claimed a credential, or nothing.
func (s *Store) Owner(ctx context.Context, tenant string, credentialID []byte) (string, error) {
	var owner string
	const query = `SELECT owner FROM passkey_owners WHERE hash = $1`
	switch err := s.pool.QueryRow(ctx, query, s.credentialHash(tenant, credentialID)).Scan(&owner); {
	case errors.Is(err, pgx.ErrNoRows):
		return "", nil
	case err != nil:
		return "", fmt.Errorf("find a passkey's owner: %w", err)
	}
	stream, err := streams.Parse(owner)
	return stream.ID, err
}

func (s *Store) credentialHash(tenant string, credentialID []byte) []byte {
	hash := s.secret.Hash("passkey credential", tenant, hex.EncodeToString(credentialID))
	return hash[:]
}
