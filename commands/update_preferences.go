package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// UpdatePreferences merges a patch into a user's preferences. Every session of theirs shows the result on its next request.
func (s *Service) UpdatePreferences(ctx context.Context, req Request, ref UserRef, patch user.PreferencesPatch) (UserReceipt, error) {
	return s.PatchUser(ctx, req, ref, user.Patch{Preferences: patch})
}

// UpdateAccountPreferences is UpdatePreferences for a caller who acts for the user's account.
func (s *Service) UpdateAccountPreferences(ctx context.Context, req Request, id string, patch user.PreferencesPatch) (Receipt, error) {
	if err := req.authorizeAccount(id, domain.RoleAdmin); err != nil {
		return Receipt{}, err
	}
	result, err := s.runOnEither(ctx, req, id,
		func(u user.User) ([]domain.Event, error) { return u.Patch(user.Patch{Preferences: patch}) },
		func(account.Account) ([]domain.Event, error) { return nil, account.ErrNoPreferences })
	return result.Receipt, err
}
