package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// DeleteSelf deletes and erases the caller. typed is their password, if they give it as their recent proof.
func (s *Service) DeleteSelf(ctx context.Context, req command.Request, typed user.Password) (command.Receipt, error) {
	if err := s.signIn.AuthorizeSelfService(ctx, req, typed); err != nil {
		return command.Receipt{}, err
	}
	// The steps of a deletion need a partner's powers. History still names the user as the actor.
	req.Caller.Scope = domain.ScopeWrite
	return s.Delete(ctx, req, command.UserRef{ID: req.Caller.ID}, true)
}
