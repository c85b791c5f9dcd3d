package users

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Person is all of a user but their password hash, for surfaces that have their own document of a user.
type Person struct {
	ID string
	user.User
}

// GetPerson returns the user with an id.
func (s *Service) GetPerson(ctx context.Context, caller domain.Caller, tenantID, id string) (Person, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenantID, id); err != nil {
		return Person{}, err
	}
	if !user.ValidID(id) {
		return Person{}, user.ErrNotFound
	}
	const sql = `SELECT id, document, private, revision FROM rollbook_users.users WHERE tenant = $1 AND id = $2`
	type row struct {
		id string
		usermodel.Row
	}
	found, err := pg.Lookup(ctx, s.lookups, sql, []any{tenantID, id}, func(from pgx.CollectableRow) (r row, err error) {
		err = from.Scan(&r.id, &r.Document, &r.Private, &r.Revision)
		return r, err
	})
	switch {
	case err != nil:
		return Person{}, fmt.Errorf("get a user: %w", err)
	case len(found) == 0:
		return Person{}, user.ErrNotFound
	}
	accesslog.Show(ctx, found[0].id)
	u, err := found[0].State()
	return Person{ID: found[0].id, User: u}, err
}
