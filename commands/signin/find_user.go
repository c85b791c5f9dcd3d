package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
)

// userByEmail finds the stream in the read model, and takes the user's state from the log.
func (s *Service) userByEmail(ctx context.Context, tenantID string, email user.Email) (userstream.Person, error) {
	id, err := s.directory.UserIDByEmail(ctx, tenantID, email)
	if err != nil {
		return userstream.Person{}, err
	}
	p, err := s.users.Get(ctx, tenantID, id)
	if err != nil || !p.Exists() || p.Email.Key() != email.Key() {
		return userstream.Person{}, err
	}
	return p, nil
}
