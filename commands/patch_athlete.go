package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// PatchAthlete changes a user's role, position, training status or organisation.
func (s *Service) PatchAthlete(ctx context.Context, req Request, ref UserRef, patch user.AthletePatch) (UserReceipt, error) {
	return userReceipt(s.changeUser(ctx, req, ref, partnersOnly, func(u user.User) ([]domain.Event, error) { return u.PatchAthlete(patch) }))
}
