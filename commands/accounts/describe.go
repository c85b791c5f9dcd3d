package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// Describe merges a patch into an account's details.
func (s *Service) Describe(
	ctx context.Context, req command.Request, id string, patch account.DetailsPatch,
) (AccountReceipt, error) {
	if err := authorizeAccount(req, id, patch.RequiredRole()); err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnEither(ctx, req, id,
		func(u user.User) ([]domain.Event, error) { return u.DescribeAccount(patch) },
		func(a account.Account) ([]domain.Event, error) { return a.Describe(patch) })
}
