package onetime

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ErrBadToken means that a token is unknown, has expired or serves another purpose.
var ErrBadToken = domain.Errorf(domain.CodeInvalid, "the token is not valid or has expired")

// Purpose is what a link is for. Stored tokens depend on these names.
type Purpose string

// The purposes of links.
const (
	VerifyEmail     Purpose = "verify email"
	ResetPassword   Purpose = "reset password"
	UndoEmailChange Purpose = "undo email change"
)

// Grant is what the holder of a token may do.
type Grant struct {
	Purpose Purpose    `json:"purpose"`
	Tenant  string     `json:"tenant"`
	UserID  string     `json:"userId"`
	Email   user.Email `json:"email"`
	// Revision is the user's when the token was issued, by which a rule tells whether it is spent.
	Revision int64 `json:"revision"`
	// New is set if the user does not exist yet.
	New bool `json:"new"`
	// Continue is as in command.Request.
	Continue string `json:"continue,omitzero"`
	// NeedsPassword marks a verification link for an email that is verified already. It works only with the password.
	NeedsPassword bool `json:"needsPassword,omitzero"`
}

// Issue durably stores a grant, and returns its token, which needs no escaping in a URL.
func (s *Store) Issue(ctx context.Context, g Grant, lifetime time.Duration) (string, error) {
	payload, err := json.Marshal(g)
	if err != nil {
		return "", fmt.Errorf("encode a grant: %w", err)
	}
	var owner string
	if g.UserID != "" {
		owner = streams.User(g.Tenant, g.UserID).String()
	}
	token := rand.Text()
	hash, key := s.deriveFrom(g.Purpose, token)
	err = s.write(ctx, `
		INSERT INTO link_tokens (token_hash, address_hash, owner, payload, expires_at)
		VALUES ($1, $2, nullif($3, ''), $4, now() + $5)`,
		hash[:], s.addressHash(g.Purpose, g.Tenant, g.Email), owner, key.Seal(payload, nil), lifetime)
	if err != nil {
		return "", fmt.Errorf("store a link token: %w", err)
	}
	return token, nil
}

// Peek returns a token's grant, or ErrBadToken. It never uses the token up, since mail scanners open links too.
func (s *Store) Peek(ctx context.Context, purpose Purpose, token string) (Grant, error) {
	hash, key := s.deriveFrom(purpose, strings.TrimSpace(token))
	var sealed []byte
	err := s.pool.QueryRow(ctx,
		`SELECT payload FROM link_tokens WHERE token_hash = $1 AND expires_at > now()`, hash[:]).Scan(&sealed)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return Grant{}, ErrBadToken
	case err != nil:
		return Grant{}, fmt.Errorf("read a link token: %w", err)
	}
	var g Grant
	payload, err := key.Open(sealed, nil)
	if err == nil {
		err = json.Unmarshal(payload, &g)
	}
	if err != nil {
		return Grant{}, fmt.Errorf("a stored link token is damaged: %w", err)
	}
	return g, nil
}

// Drop voids all tokens of one purpose for an address, however it was spelled.
func (s *Store) Drop(ctx context.Context, purpose Purpose, tenant string, email user.Email) error {
	addresses := s.addressHashes(purpose, tenant, email)
	if err := s.write(ctx, `DELETE FROM link_tokens WHERE address_hash = ANY($1)`, addresses); err != nil {
		return fmt.Errorf("drop link tokens: %w", err)
	}
	return nil
}

// DropOthers is Drop for all tokens but one.
func (s *Store) DropOthers(ctx context.Context, purpose Purpose, tenant string, email user.Email, kept string) error {
	hash, _ := s.deriveFrom(purpose, strings.TrimSpace(kept))
	err := s.write(ctx, `DELETE FROM link_tokens WHERE address_hash = ANY($1) AND token_hash <> $2`,
		s.addressHashes(purpose, tenant, email), hash[:])
	if err != nil {
		return fmt.Errorf("drop link tokens: %w", err)
	}
	return nil
}

// deriveFrom returns the hash that finds a token's row, and the key that opens it.
func (s *Store) deriveFrom(purpose Purpose, token string) (hash, key seal.Key) {
	secret := s.secret.Hash("link", string(purpose), token)
	return secret.Hash("row"), secret.Hash("payload")
}

func (s *Store) addressHash(purpose Purpose, tenant string, email user.Email) []byte {
	hash := s.secret.Hash("address", string(purpose), tenant, email.Key())
	return hash[:]
}

// addressHashes returns the hash of each spelling of an address.
func (s *Store) addressHashes(purpose Purpose, tenant string, email user.Email) (hashes [][]byte) {
	for _, key := range email.Keys() {
		hashes = append(hashes, s.addressHash(purpose, tenant, user.Email(key)))
	}
	return hashes
}
