package passkeys

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/passkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ErrBadChallenge means that a challenge is unknown, used, expired or was issued for something else.
var ErrBadChallenge = domain.Errorf(domain.CodeUnauthenticated,
	"the passkey's challenge has expired or was used; ask for new options")

// Purpose is what a challenge may be answered for.
type Purpose string

// The purposes of challenges.
const (
	Register Purpose = "register"
	SignIn   Purpose = "sign in"
)

// Scope is what a challenge is bound to. The ids are empty where the passkey is to say who the user is.
type Scope struct {
	Purpose   Purpose
	Tenant    string
	UserID    string
	SessionID string
}

// PutChallenge stores a ceremony until it times out.
func (s *Store) PutChallenge(ctx context.Context, scope Scope, ceremony passkey.Ceremony) error {
	payload, err := json.Marshal(ceremony)
	if err != nil {
		return fmt.Errorf("encode a passkey's challenge: %w", err)
	}
	var owner string
	if scope.UserID != "" {
		owner = streams.User(scope.Tenant, scope.UserID).String()
	}
	hash, key := s.deriveFrom(scope, ceremony.Challenge)
	_, err = s.pool.Exec(ctx, `
		INSERT INTO passkey_challenges (hash, owner, payload, expires_at) VALUES ($1, nullif($2, ''), $3, now() + $4)`,
		hash[:], owner, key.Seal(payload, nil), passkey.Timeout)
	if err != nil {
		return fmt.Errorf("store a passkey's challenge: %w", err)
	}
	return nil
}

// TakeChallenge uses a challenge up and returns its ceremony. Of several callers, all but one get ErrBadChallenge.
func (s *Store) TakeChallenge(ctx context.Context, scope Scope, challenge string) (passkey.Ceremony, error) {
	var (
		ceremony  passkey.Ceremony
		sealed    []byte
		hash, key = s.deriveFrom(scope, challenge)
	)
	const take = `DELETE FROM passkey_challenges WHERE hash = $1 AND expires_at > now() RETURNING payload`
	switch found, err := s.write(ctx, take, []any{hash[:]}, &sealed); {
	case err != nil:
		return ceremony, fmt.Errorf("take a passkey's challenge: %w", err)
	case !found:
		return ceremony, ErrBadChallenge
	}
	payload, err := key.Open(sealed, nil)
	if err == nil {
		err = json.Unmarshal(payload, &ceremony)
	}
	if err != nil {
		return ceremony, fmt.Errorf("a stored challenge is damaged: %w", err)
	}
	return ceremony, nil
}

// deriveFrom returns the hash that finds a challenge's row, and the key that opens it.
func (s *Store) deriveFrom(scope Scope, challenge string) (hash, key seal.Key) {
	secret := s.secret.Hash("passkey challenge",
		string(scope.Purpose), scope.Tenant, scope.UserID, scope.SessionID, challenge)
	return secret.Hash("row"), secret.Hash("payload")
}
