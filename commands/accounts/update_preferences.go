package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// UpdatePreferences merges a patch into a user's preferences, for a caller who acts for their account.
func (s *Service) UpdatePreferences(
	ctx context.Context, req command.Request, id string, patch user.PreferencesPatch,
) (command.Receipt, error) {
	if err := authorizeAccount(req, id, domain.RoleAdmin); err != nil {
		return command.Receipt{}, err
	}
	result, err := s.runOnEither(ctx, req, id,
		func(u user.User) ([]domain.Event, error) { return u.Patch(user.Patch{Preferences: patch}) },
		func(account.Account) ([]domain.Event, error) { return nil, account.ErrNoPreferences })
	return result.Receipt, err
}
