package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// PatchUser merges a patch into a user. Users may patch a part of themselves.
func (s *Service) PatchUser(ctx context.Context, req Request, ref UserRef, patch user.Patch) (UserReceipt, error) {
	if req.Caller.Is(req.Tenant, ref.ID) && req.Caller.Authorize(domain.WriteUsers, req.Tenant) != nil {
		if err := patch.CheckSelfService(); err != nil {
			return UserReceipt{}, err
		}
	}
	if err := req.checkTarget(ref, selfService); err != nil {
		return UserReceipt{}, err
	}
	newCommand := userCommand
	_, emailed := patch.Email.Get()
	if emailed {
		newCommand = s.emailCommand
	}
	result, err := s.users.execute(ctx, req,
		newCommand(req, ref, func(u user.User) ([]domain.Event, error) { return u.Patch(patch) }))
	if errors.Is(err, user.ErrEmailTaken) && !emailed {
		err = user.ErrUsernameTaken
	}
	return userReceipt(result, err)
}
