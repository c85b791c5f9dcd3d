package accounts

import (
	"context"
	"errors"
	"slices"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Close closes an organisation. Its grants, keys and invitations end, and its data is destroyed, by the time it returns.
func (s *Service) Close(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner,
		func(a account.Account) ([]domain.Event, error) { return a.Close(actingUser(req)) })
	return result.Receipt, err
}

// CloseAndDeleteGrantee is DeleteGrantee that first closes the organisations which the user alone owns.
func (s *Service) CloseAndDeleteGrantee(
	ctx context.Context, req command.Request, ref command.UserRef, noted []account.Ref, erase bool,
) (command.Receipt, error) {
	// Another owner may leave between the two steps.
	const maxAttempts = 3
	closeIfTheirs := func(a account.Account) ([]domain.Event, error) { return a.CloseIfOwnedOnlyBy(ref.ID) }
	organisations := slices.DeleteFunc(slices.Clone(noted), func(other account.Ref) bool { return !other.Shared })
	for attempt := 1; ; attempt++ {
		err := forEachAccount(ctx, organisations, func(organisation account.Ref) error {
			_, err := s.runOnAccount(ctx, req.Step(), organisation, closeIfTheirs)
			return err
		})
		if err != nil {
			return command.Receipt{}, err
		}
		receipt, err := s.DeleteGrantee(ctx, req, ref, noted, erase)
		if _, inTheWay := errors.AsType[lastOwnerError](err); !inTheWay || attempt == maxAttempts {
			return receipt, err
		}
	}
}
