package readapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// User is a user as of one revision.
type User struct {
	// Document is a views.User.
	Document json.RawMessage
	Revision int64
}

// GetUser returns the user with an id.
func (s *Service) GetUser(ctx context.Context, caller domain.Caller, tenant, id string) (User, error) {
	if err := caller.Authorize(domain.ReadUsers, tenant); err != nil {
		return User{}, err
	}
	if !user.ValidID(id) {
		return User{}, user.ErrNotFound
	}
	return s.userByID(ctx, tenant, id)
}

// FindUser returns the user with an email, in any case.
func (s *Service) FindUser(ctx context.Context, caller domain.Caller, tenant string, email user.Email) (User, error) {
	if err := caller.Authorize(domain.ReadUsers, tenant); err != nil {
		return User{}, err
	}
	return s.oneUser(ctx, `SELECT document, revision FROM rollbook_users.users WHERE tenant = $1 AND email_key = $2`, tenant, email.Key())
}

func (s *Service) userByID(ctx context.Context, tenant, id string) (User, error) {
	return s.oneUser(ctx, `SELECT document, revision FROM rollbook_users.users WHERE tenant = $1 AND id = $2`, tenant, id)
}

func (s *Service) oneUser(ctx context.Context, sql, tenant, key string) (User, error) {
	var u User
	err := s.pool.QueryRow(ctx, sql, tenant, key).Scan((*[]byte)(&u.Document), &u.Revision)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return User{}, user.ErrNotFound
	case err != nil:
		return User{}, fmt.Errorf("get a user: %w", err)
	}
	return u, nil
}
