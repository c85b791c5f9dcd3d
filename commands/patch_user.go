package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// PatchUser merges a patch into a user.
func (s *Service) PatchUser(ctx context.Context, req Request, ref UserRef, patch user.Patch) (UserReceipt, error) {
	return userReceipt(s.changeUser(ctx, req, ref, func(u user.User) ([]domain.Event, error) { return u.Patch(patch) }))
}
