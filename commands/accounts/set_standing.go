package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// SetStanding is a partner's change to an account's type, status, verification or flags.
func (s *Service) SetStanding(
	ctx context.Context, req command.Request, id string, patch account.StandingPatch,
) (AccountReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return AccountReceipt{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnEither(ctx, req, id,
		func(u user.User) ([]domain.Event, error) { return u.SetStanding(id, patch, settings.AccountTypes) },
		func(a account.Account) ([]domain.Event, error) { return a.SetStanding(patch, settings.AccountTypes) })
}
