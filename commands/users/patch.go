package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// Patch merges a patch into a user. Users may patch a part of themselves.
func (s *Service) Patch(ctx context.Context, req command.Request, ref command.UserRef, patch user.Patch) (command.UserReceipt, error) {
	if req.Caller.Is(req.Tenant, ref.ID) && req.Caller.Authorize(domain.WriteUsers, req.Tenant) != nil {
		if err := patch.CheckSelfService(); err != nil {
			return command.UserReceipt{}, err
		}
	}
	if err := userstream.CheckTarget(req, ref, userstream.SelfService); err != nil {
		return command.UserReceipt{}, err
	}
	newCommand := userstream.Command
	_, emailed := patch.Email.Get()
	if emailed {
		newCommand = s.addresses.EmailCommand
	}
	result, err := s.users.Execute(ctx, req,
		newCommand(req, ref, func(u user.User) ([]domain.Event, error) { return u.Patch(patch) }))
	if errors.Is(err, user.ErrEmailTaken) && !emailed {
		err = user.ErrUsernameTaken
	}
	return userstream.Result(result, err)
}
