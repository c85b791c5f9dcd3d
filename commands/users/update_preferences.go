package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/user"
)

// UpdatePreferences merges a patch into a user's preferences.
// Every session of theirs shows the result on its next request.
func (s *Service) UpdatePreferences(
	ctx context.Context, req command.Request, ref command.UserRef, patch user.PreferencesPatch,
) (command.UserReceipt, error) {
	return s.Patch(ctx, req, ref, user.Patch{Preferences: patch})
}
