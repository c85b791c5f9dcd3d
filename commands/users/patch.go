package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// Patch merges a patch into a user. Users may patch a part of themselves.
func (s *Service) Patch(
	ctx context.Context, req command.Request, ref command.UserRef, patch user.Patch,
) (command.UserReceipt, error) {
	if req.Caller.Is(req.Tenant, ref.ID) && req.Caller.Authorize(domain.WriteUsers, req.Tenant) != nil {
		if err := patch.CheckSelfService(); err != nil {
			return command.UserReceipt{}, err
		}
	}
	if err := userstream.CheckTarget(req, ref, userstream.SelfService); err != nil {
		return command.UserReceipt{}, err
	}
	newCommand := userstream.Command
	if _, changesEmail := patch.Email.Get(); changesEmail {
		newCommand = s.addresses.EmailCommand
	}
	var was user.User
	rule := func(u user.User) ([]domain.Event, error) {
		was = u
		if patch.AppointsAdmin(u) {
			if err := req.Caller.Authorize(domain.AppointAdmins, req.Tenant); err != nil {
				return nil, err
			}
		}
		return u.Patch(patch)
	}
	result, err := s.users.Execute(ctx, req, newCommand(req, ref, rule))
	if err == nil {
		err = s.signIn.NotifyOfPartnersChange(ctx, req, ref.ID, was, result.State)
	}
	return userstream.Result(result, err)
}
