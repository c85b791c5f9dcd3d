package readapi

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
)

// User is a user as of one revision.
type User struct {
	// Document is a views.User.
	Document json.RawMessage
	Revision int64
}

// GetUser returns the user with an id.
func (s *Service) GetUser(ctx context.Context, caller domain.Caller, tenant, id string) (User, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenant, id); err != nil {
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
	if !canBeStored(email) {
		return User{}, user.ErrNotFound
	}
	return s.oneUser(ctx, `SELECT document, revision FROM rollbook_users.users WHERE `+byEmail, tenant, email.Key())
}

func (s *Service) userByID(ctx context.Context, tenant, id string) (User, error) {
	return s.oneUser(ctx, `SELECT document, revision FROM rollbook_users.users WHERE tenant = $1 AND id = $2`, tenant, id)
}

func (s *Service) oneUser(ctx context.Context, sql, tenant, key string) (User, error) {
	found, err := pg.LookupByText(ctx, s.lookups, sql, []string{tenant, key}, func(row pgx.CollectableRow) (u User, err error) {
		err = row.Scan((*[]byte)(&u.Document), &u.Revision)
		return u, err
	})
	switch {
	case err != nil:
		return User{}, fmt.Errorf("get a user: %w", err)
	case len(found) == 0:
		return User{}, user.ErrNotFound
	}
	return found[0], nil
}

// canBeStored reports whether an email is worth looking up. A blank one would match the users who have none.
func canBeStored(email user.Email) bool {
	return email.Key() != "" && domain.CheckText(string(email)) == nil
}
