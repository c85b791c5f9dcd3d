package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// RemoveDocument destroys one of a user's documents.
func (s *Service) RemoveDocument(
	ctx context.Context, req command.Request, ref command.UserRef, id string,
) (command.UserReceipt, error) {
	result, err := s.users.Change(ctx, req, ref, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.RemoveDocument(id) })
	return userstream.Result(result, concealHold(req, err))
}
