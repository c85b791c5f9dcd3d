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
	if err != nil || !p.HasEmail(email) {
		return userstream.Person{}, err
	}
	return p, nil
}

// userByLogin is userByEmail for an email or a username.
func (s *Service) userByLogin(ctx context.Context, tenantID string, login user.Login) (userstream.Person, error) {
	name, isUsername := login.Username()
	if !isUsername {
		return s.userByEmail(ctx, tenantID, user.Email(login))
	}
	id, err := s.directory.UserIDByUsername(ctx, tenantID, name)
	if err != nil {
		return userstream.Person{}, err
	}
	p, err := s.users.Get(ctx, tenantID, id)
	if err != nil || !p.Exists() || p.Username.Key() != name.Key() {
		return userstream.Person{}, err
	}
	return p, nil
}
