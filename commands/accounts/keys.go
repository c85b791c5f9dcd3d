package accounts

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// IssuedKey is a new API key. Its secret is not stored, so it cannot be shown again.
type IssuedKey struct {
	command.Receipt
	ID     string
	Secret string
	Time   time.Time
}

// IssueKey gives an account an API key, made by the calling owner.
// revision is the owner's revision when they were authenticated.
func (s *Service) IssueKey(
	ctx context.Context, req command.Request, id, label string, revision int64,
) (IssuedKey, error) {
	secret := account.KeyPrefix + req.Operation.Secret()
	key := account.Key{
		ID:              req.Operation.ID.String(),
		Label:           label,
		SecretHash:      domain.HashSecret(secret),
		Creator:         actingUser(req),
		CreatorRevision: revision,
	}
	if key.Creator == "" {
		return IssuedKey{}, domain.Errorf(domain.CodeForbidden, "only an owner of the account may make its keys")
	}
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner, func(a account.Account) ([]domain.Event, error) {
		return a.IssueKey(key)
	})
	return IssuedKey{Receipt: result.Receipt, ID: key.ID, Secret: secret, Time: result.Time}, err
}

// RevokeKey voids an API key, if it is there.
func (s *Service) RevokeKey(ctx context.Context, req command.Request, id, keyID string) (command.Receipt, error) {
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner, func(a account.Account) ([]domain.Event, error) {
		return a.RevokeKey(keyID)
	})
	return result.Receipt, err
}
