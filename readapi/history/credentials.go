package history

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Credentials returns a user's present password hash and factors, with their secrets, for an admin's export.
func (s *Service) Credentials(ctx context.Context, caller domain.Caller, tenant, id string) (user.Credentials, error) {
	if err := caller.Authorize(domain.ManageTenants, tenant); err != nil {
		return user.Credentials{}, err
	}
	var last user.User
	err := s.replay(ctx, streams.User(tenant, id), snapshot{}, func(next step) (bool, error) {
		last = next.after.user
		return true, nil
	})
	return user.Credentials{PasswordHash: last.PasswordHash, Factors: last.Factors}, err
}
