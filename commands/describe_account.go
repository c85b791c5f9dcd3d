package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// DescribeAccount merges a patch into an account's details.
func (s *Service) DescribeAccount(ctx context.Context, req Request, id string, patch account.DetailsPatch) (AccountReceipt, error) {
	if err := req.authorizeAccount(id, patch.Needs()); err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnEither(ctx, req, id,
		func(u user.User) ([]domain.Event, error) { return u.DescribeAccount(patch) },
		func(a account.Account) ([]domain.Event, error) { return a.Describe(patch) })
}
