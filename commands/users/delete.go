package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// Delete ends a user and their sign-ins and grants, and frees their email. With erase, their personal data
// is destroyed by the time it returns.
func (s *Service) Delete(
	ctx context.Context, req command.Request, ref command.UserRef, erase bool,
) (command.Receipt, error) {
	return s.delete(ctx, req, ref, erase, s.grantees.DeleteGrantee)
}

// DeleteWithOrganisations is Delete that first closes the organisations which the user alone owns.
func (s *Service) DeleteWithOrganisations(
	ctx context.Context, req command.Request, ref command.UserRef, erase bool,
) (command.Receipt, error) {
	return s.delete(ctx, req, ref, erase, s.grantees.CloseAndDeleteGrantee)
}

type deleteGrantee func(context.Context, command.Request, command.UserRef, []account.Ref, bool) (command.Receipt, error)

func (s *Service) delete(
	ctx context.Context, req command.Request, ref command.UserRef, erase bool, leave deleteGrantee,
) (command.Receipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	if !user.ValidID(ref.ID) {
		return command.Receipt{}, user.ErrNotFound
	}
	rule := func(u user.User) ([]domain.Event, error) { return u.Delete(erase) }
	result, err := s.users.Execute(ctx, req, s.addresses.DeleteCommand(req, ref, rule))
	if errors.Is(err, user.ErrMustLeave) {
		receipt, err := leave(ctx, req, ref, result.State.Account.Noted, erase)
		return receipt, concealHold(req, err)
	}
	return result.Receipt(), concealHold(req, err)
}
