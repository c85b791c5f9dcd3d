package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
)

// UpdatePreferences merges a patch into a user's preferences. Every session of theirs shows the result on its next request.
func (s *Service) UpdatePreferences(ctx context.Context, req Request, ref UserRef, patch user.PreferencesPatch) (UserReceipt, error) {
	return s.PatchUser(ctx, req, ref, user.Patch{Preferences: patch})
}
