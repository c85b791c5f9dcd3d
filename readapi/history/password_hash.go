package history

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// PasswordHash returns a user's present hash, or nothing, for an admin's export.
func (s *Service) PasswordHash(ctx context.Context, caller domain.Caller, tenant, id string) (string, error) {
	if err := caller.Authorize(domain.ManageTenants, tenant); err != nil {
		return "", err
	}
	var u user.User
	err := s.walk(ctx, streams.User(tenant, id), func(e codec.Envelope) (bool, error) {
		u = u.Evolve(e.Event, e.Stamp())
		return true, nil
	})
	return u.PasswordHash, err
}
