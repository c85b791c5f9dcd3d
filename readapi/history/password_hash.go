package history

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// PasswordHash returns a user's present hash, or nothing, for an admin's export.
func (s *Service) PasswordHash(ctx context.Context, caller domain.Caller, tenant, id string) (string, error) {
	if err := caller.Authorize(domain.ManageTenants, tenant); err != nil {
		return "", err
	}
	var hash string
	err := s.replay(ctx, streams.User(tenant, id), snapshot{}, func(next step) (bool, error) {
		hash = next.after.user.PasswordHash
		return true, nil
	})
	return hash, err
}
