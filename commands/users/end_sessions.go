package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
)

// EndSessions signs a user out everywhere, on every instance by the time it returns.
func (s *Service) EndSessions(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	result, err := s.users.Change(ctx, req, command.UserRef{ID: id}, userstream.PartnersOnly, user.User.EndSessions)
	return result.Receipt(), err
}

// RemovePassword is EndSessions that also takes the user's password away. A reset gives them another.
func (s *Service) RemovePassword(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	result, err := s.users.Change(ctx, req, command.UserRef{ID: id}, userstream.PartnersOnly, user.User.RemovePassword)
	return result.Receipt(), err
}
