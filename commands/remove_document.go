package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// RemoveDocument destroys one of the caller's documents.
func (s *Service) RemoveDocument(ctx context.Context, req Request, id string) (UserReceipt, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return UserReceipt{}, err
	}
	return userReceipt(s.changeUser(ctx, req, UserRef{ID: req.Caller.ID}, selfService,
		func(u user.User) ([]domain.Event, error) { return u.RemoveDocument(id) }))
}
