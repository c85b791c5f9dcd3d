package users

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/pastmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// past is the source of a tenant's rows that held at some time from first to last, which may be one instant.
type past struct {
	tenant      string
	first, last time.Time
}

func (p past) users(s *statement) string {
	return `(SELECT * FROM rollbook_past.versions WHERE tenant = ` + s.param(p.tenant) + ` AND ` + p.held(s) + `)`
}

func (p past) values(s *statement) string {
	return `(SELECT * FROM rollbook_past.user_values WHERE ` + p.held(s) + `)`
}

func (p past) document(s *statement) string {
	return pastmodel.DocumentSQL("rollbook_past", s.param(p.last))
}

// erased is a FROM of the spans in which the users existed who were erased.
func (p past) erased(s *statement) string {
	return `(SELECT number FROM rollbook_past.users WHERE erased AND tenant = ` + s.param(p.tenant) + `) u, LATERAL (
		SELECT since, until FROM rollbook_past.lives WHERE number = u.number AND ` + p.held(s) + ` OFFSET 0) l`
}

func (p past) held(s *statement) string {
	return `until > ` + s.param(p.first) + ` AND since <= ` + s.param(p.last)
}

// sourceOf authorises a caller for the time that a filter asks about, and waits until its rows show every write.
func (s *Service) sourceOf(ctx context.Context, caller domain.Caller, f Filter) (source, error) {
	if f.AsOf == nil {
		return present{f.Tenant}, caller.Authorize(domain.ReadUsers, f.Tenant)
	}
	if err := caller.Authorize(domain.ReadHistory, f.Tenant); err != nil {
		return nil, err
	}
	return past{f.Tenant, *f.AsOf, *f.AsOf}, s.awaitPast(ctx)
}

// Erased counts the tenant's users who existed at the filter's AsOf and have been erased since. Nothing else is known
// of them, so it ignores the filter's conditions. For the present it returns nil.
func (s *Service) Erased(ctx context.Context, caller domain.Caller, f Filter) (*int, error) {
	from, err := s.sourceOf(ctx, caller, f)
	then, isPast := from.(past)
	if err != nil || !isPast {
		return nil, err
	}
	query := &statement{}
	query.sql = `SELECT count(*) FROM ` + then.erased(query)
	n, err := s.count(ctx, query)
	if err != nil {
		return nil, listError("count erased users", err)
	}
	return &n, nil
}

func (s *Service) pastUser(ctx context.Context, then past, by userKey, key string) (User, error) {
	query := &statement{from: then, args: []any{then.tenant, key}}
	query.sql = `
		SELECT ` + then.document(query) + `, (
			SELECT text FROM ` + query.values() + ` v
			WHERE number = u.number AND path = ` + query.param(usermodel.NewPath(then.tenant, usermodel.PathLastSignIn).ID) + `
			LIMIT 1)
		FROM ` + query.users() + ` u WHERE ` + string(by) + ` LIMIT 1`
	found, err := pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (User, error) {
		var document, lastSignIn []byte
		err := row.Scan(&document, &lastSignIn)
		return User{Document: usermodel.WithLastSignIn(document, lastSignIn)}, err
	})
	switch {
	case err != nil:
		return User{}, listError("get a user of the past", err)
	case len(found) == 0:
		return User{}, user.ErrNotFound
	}
	return found[0], nil
}
