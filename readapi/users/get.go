package users

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// byEmail takes a tenant and the key of an email.
var byEmail = `tenant = $1 AND email_key = $2 AND ` + usermodel.ByEmail.Predicate

// User is a user as of one revision.
type User struct {
	// Document is a views.User.
	Document json.RawMessage
	// Revision is zero for a user of the past.
	Revision int64

	id string
}

// Get returns the user with an id.
func (s *Service) Get(ctx context.Context, caller domain.Caller, tenant, id string) (User, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenant, id); err != nil {
		return User{}, err
	}
	if !user.ValidID(id) {
		return User{}, user.ErrNotFound
	}
	return s.presentUser(ctx, tenant, withID, id)
}

// FindByEmail returns the user with the filter's Email, in any spelling, if they pass the rest of it.
// One who has this very spelling comes first.
func (s *Service) FindByEmail(ctx context.Context, caller domain.Caller, f Filter) (User, error) {
	selected, err := selectUsers(caller, f)
	if err != nil {
		return User{}, err
	}
	if !canBeStored(*f.Email) {
		return User{}, user.ErrNotFound
	}
	for _, key := range f.Email.Keys() {
		if len(selected.where) > 1 {
			selected.where[0] = spelled(usermodel.NewPath(f.Tenant, pathEmail), key)
			n, err := s.countUsers(ctx, selected)
			if err != nil {
				return User{}, listError("find a user", err)
			}
			if n == 0 {
				continue
			}
		}
		switch u, err := s.userIn(ctx, selected.from, f.Tenant, withEmail, key); {
		case err == nil:
			accesslog.Show(ctx, u.id)
			return u, nil
		case !errors.Is(err, user.ErrNotFound):
			return u, err
		}
	}
	return User{}, user.ErrNotFound
}

// userKey is the condition that finds a user by a tenant, $1, and a key, $2.
type userKey string

var (
	withID    = userKey(`tenant = $1 AND id = $2`)
	withEmail = userKey(byEmail)
)

func (s *Service) userIn(ctx context.Context, from source, tenant string, by userKey, key string) (User, error) {
	if then, isPast := from.(past); isPast {
		return s.pastUser(ctx, then, by, key)
	}
	return s.presentUser(ctx, tenant, by, key)
}

func (s *Service) presentUser(ctx context.Context, tenant string, by userKey, key string) (User, error) {
	sql := `SELECT id, document, revision, last_sign_in FROM rollbook_users.users WHERE ` + string(by)
	args := []string{tenant, key}
	found, err := pg.LookupByText(ctx, s.lookups, sql, args, func(row pgx.CollectableRow) (u User, err error) {
		var document, lastSignIn []byte
		err = row.Scan(&u.id, &document, &u.Revision, &lastSignIn)
		u.Document = usermodel.WithLastSignIn(document, lastSignIn)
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

// UserIDByEmail returns the id of the user whom FindByEmail finds, or nothing.
func (s *Service) UserIDByEmail(ctx context.Context, tenantID string, email user.Email) (string, error) {
	if !canBeStored(email) {
		return "", nil
	}
	for _, key := range email.Keys() {
		id, err := s.oneID(ctx, `SELECT id FROM rollbook_users.users WHERE `+byEmail, tenantID, key)
		if id != "" || err != nil {
			return id, err
		}
	}
	return "", nil
}

// UserIDByUsername returns the id of the user with a username, in any case, or nothing.
func (s *Service) UserIDByUsername(ctx context.Context, tenantID string, name user.Username) (string, error) {
	return s.oneID(ctx, `SELECT id FROM rollbook_users.user_values WHERE path = $1 AND key = $2 AND `+usermodel.ByKey,
		usermodel.NewPath(tenantID, usermodel.PathUsername).ID, []byte(usermodel.Key(usermodel.KindString, name.Key())))
}

func (s *Service) oneID(ctx context.Context, sql string, args ...any) (string, error) {
	ids, err := pg.Lookup(ctx, s.lookups, sql, args, pgx.RowTo[string])
	if err != nil {
		return "", fmt.Errorf("find a user: %w", err)
	}
	return cmp.Or(ids...), nil
}

// IdentityHolder returns the id of the user whom an outside identity signs in as, or nothing,
// and when a user of that identity was last deleted, if ever.
func (s *Service) IdentityHolder(
	ctx context.Context, tenantID, key string,
) (userID string, retired time.Time, err error) {
	err = s.pool.QueryRow(ctx, `
		SELECT coalesce(user_id, ''), coalesce(retired_at, 'epoch')
		FROM rollbook_identities.identities WHERE tenant = $1 AND key = $2`,
		tenantID, key).Scan(&userID, &retired)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return "", retired, fmt.Errorf("find an identity: %w", err)
	}
	return userID, retired, nil
}
