package commands

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// IssuedAccountKey is a new API key. Its secret is not stored, so it cannot be shown again.
type IssuedAccountKey struct {
	IssuedKey
	Time time.Time
}

// IssueAccountKey gives an account an API key, made by the calling owner. revision is that of the user whom they were admitted as.
func (s *Service) IssueAccountKey(ctx context.Context, req Request, id, label string, revision int64) (IssuedAccountKey, error) {
	secret := account.KeyPrefix + req.Operation.Secret()
	key := account.Key{
		ID: req.Operation.ID.String(), Label: label, SecretHash: domain.HashSecret(secret), Creator: req.actingUser(), CreatorRevision: revision,
	}
	if key.Creator == "" {
		return IssuedAccountKey{}, domain.Errorf(domain.CodeForbidden, "only an owner of the account may make its keys")
	}
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner, func(a account.Account) ([]domain.Event, error) { return a.IssueKey(key) })
	return IssuedAccountKey{IssuedKey: IssuedKey{Receipt: result.Receipt, ID: key.ID, Secret: secret}, Time: result.Time}, err
}

// RevokeAccountKey voids an API key, if it is there.
func (s *Service) RevokeAccountKey(ctx context.Context, req Request, id, keyID string) (Receipt, error) {
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner, func(a account.Account) ([]domain.Event, error) { return a.RevokeKey(keyID) })
	return result.Receipt, err
}
