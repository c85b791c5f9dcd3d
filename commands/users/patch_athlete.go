package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// PatchAthlete changes a user's role, position, training status or organisation.
func (s *Service) PatchAthlete(
	ctx context.Context, req command.Request, ref command.UserRef, patch user.AthletePatch,
) (command.UserReceipt, error) {
	rule := func(u user.User) ([]domain.Event, error) { return u.PatchAthlete(patch) }
	return userstream.Result(s.users.Change(ctx, req, ref, userstream.PartnersOnly, rule))
}
