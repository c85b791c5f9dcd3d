package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

// ChangePassword replaces the password of a user who knows the present one, and ends their other sign-ins.
func (s *Service) ChangePassword(
	ctx context.Context, req command.Request, present, next user.Password,
) (command.Receipt, error) {
	me, err := s.users.GetCaller(ctx, req)
	if err != nil {
		return command.Receipt{}, err
	}
	// A keyed repeat finds the password changed already. The log then tells it that it has succeeded.
	refusal := s.checkPassword(ctx, req, user.Login(me.Email), present, me)
	if refusal != nil && !errors.Is(refusal, user.ErrBadPassword) {
		return command.Receipt{}, refusal
	}
	var hash string
	if refusal == nil {
		if hash, err = s.hashChosen(ctx, req.Tenant, next); err != nil {
			return command.Receipt{}, err
		}
	}
	rule := func(u user.User) ([]domain.Event, error) {
		if refusal != nil {
			return nil, refusal
		}
		return u.ChangePassword(me.PasswordHash, hash, req.Caller.Session)
	}
	result, err := s.users.Change(ctx, req, command.UserRef{ID: me.ID}, userstream.SelfService, rule)
	if err != nil {
		return command.Receipt{}, err
	}
	me.User = result.State
	s.rememberAddress(ctx, req, me)
	return result.Receipt(), s.notify(ctx, req, mail.PasswordChanged, me)
}
