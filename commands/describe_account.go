package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// DescribeAccount merges a patch into an account's details.
func (s *Service) DescribeAccount(ctx context.Context, req Request, id string, patch account.DetailsPatch) (AccountReceipt, error) {
	switch ref, err := s.authorizeAccount(ctx, req, id, patch.Needs()); {
	case err != nil:
		return AccountReceipt{}, err
	case ref.Shared:
		return s.runOnAccount(ctx, req, ref, func(a account.Account) ([]domain.Event, error) { return a.Describe(patch) })
	}
	return s.runOnHolder(ctx, req, id, func(u user.User) ([]domain.Event, error) { return u.DescribeAccount(patch) })
}
