package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// RemoveDocument destroys one of a user's documents.
func (s *Service) RemoveDocument(ctx context.Context, req Request, ref UserRef, id string) (UserReceipt, error) {
	return userReceipt(s.changeUser(ctx, req, ref, selfService,
		func(u user.User) ([]domain.Event, error) { return u.RemoveDocument(id) }))
}
