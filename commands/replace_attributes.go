package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// ReplaceAttributes gives a user exactly these attributes.
func (s *Service) ReplaceAttributes(ctx context.Context, req Request, ref UserRef, to freeform.Object) (UserReceipt, error) {
	return userReceipt(s.changeUser(ctx, req, ref, partnersOnly, func(u user.User) ([]domain.Event, error) { return u.ReplaceAttributes(to) }))
}
