package accounts

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// EraseAgain ends a user's grants and erases them. It is a step of commands.Services.RepeatErasure.
func (s *Service) EraseAgain(ctx context.Context, req command.Request, id string) error {
	p, err := s.users.Get(ctx, req.Tenant, id)
	if err != nil {
		return err
	}
	remove := func(a account.Account) ([]domain.Event, error) { return a.RemoveGrantee(id) }
	err = forEachAccount(ctx, p.Account.Noted, func(other account.Ref) error {
		if _, err := s.runOnAccount(ctx, req.Step(), other, remove); !errors.Is(err, account.ErrNotFound) {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = s.users.Execute(ctx, req, s.addresses.DeleteCommand(req, command.UserRef{ID: id}, user.User.EraseAgain))
	return err
}

// CloseAgain closes an organisation, unless it is closed. It is a step of commands.Services.RepeatErasure.
func (s *Service) CloseAgain(ctx context.Context, req command.Request, id string) error {
	_, err := s.runOnAccount(ctx, req, account.Ref{ID: id, Shared: true},
		func(a account.Account) ([]domain.Event, error) { return a.Close("") })
	if errors.Is(err, account.ErrNotFound) {
		return nil
	}
	return err
}
