package users

import (
	"context"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// past is the source of a tenant's rows that held at some time from first to last, which may be one instant.
type past struct {
	tenant      string
	first, last time.Time
}

func (p past) users(s *statement) string {
	const columns = `tenant, id, number, since, created_at, updated_at, email_key, name_key, search_text, document`
	return `(SELECT * FROM ` + allSpans(columns, "users", "past_users") + `
		WHERE tenant = ` + s.param(p.tenant) + ` AND ` + p.held(s) + `)`
}

func (p past) values(s *statement) string {
	const columns = `number, since, created_at, path, kind, key, id, text, folded`
	return `(SELECT * FROM ` + allSpans(columns, "user_values", "past_values") + ` WHERE ` + p.held(s) + `)`
}

// allSpans returns the rows that hold and those that have ended. Only while neither part has a WHERE of its own
// can the planner merge their indexes in order.
func allSpans(columns, holding, ended string) string {
	return `(SELECT ` + columns + `, 'infinity'::timestamptz AS until FROM rollbook_users.` + holding + `
		UNION ALL SELECT ` + columns + `, until FROM rollbook_users.` + ended + `) spans`
}

func (p past) shown(s *statement, maxBytes int) string {
	lastSignIn := usermodel.NewPath(p.tenant, usermodel.PathLastSignIn)
	return `
		(SELECT d FROM (SELECT ` + usermodel.PastPartsSQL(s.param(p.last)) + ` AS d OFFSET 0) d
		 WHERE octet_length(d) <= ` + s.param(maxBytes) + `),
		(SELECT text FROM ` + p.values(s) + ` v WHERE number = u.number AND path = ` + s.param(lastSignIn.ID) + ` LIMIT 1)`
}

func (past) document(stored, lastSignIn []byte) ([]byte, error) {
	if stored == nil {
		return nil, nil
	}
	document, err := usermodel.PastDocument(stored)
	return usermodel.WithLastSignIn(document, lastSignIn), err
}

// erased is a FROM of the spans in which the users existed who were erased.
func (p past) erased(s *statement) string {
	return `(SELECT number FROM rollbook_users.outlines WHERE erased AND tenant = ` + s.param(p.tenant) + `) u, LATERAL (
		SELECT since, until FROM rollbook_users.past_lives WHERE number = u.number AND ` + p.held(s) + ` OFFSET 0) l`
}

func (p past) held(s *statement) string {
	return `until > ` + s.param(p.first) + ` AND since <= ` + s.param(p.last)
}

// sourceOf authorises a caller for the time that a filter asks about.
func sourceOf(caller domain.Caller, f Filter) (source, error) {
	if f.AsOf == nil {
		return present{f.Tenant}, caller.Authorize(domain.ReadUsers, f.Tenant)
	}
	return past{f.Tenant, *f.AsOf, *f.AsOf}, caller.Authorize(domain.ReadHistory, f.Tenant)
}

// Erased counts the tenant's users who existed at the filter's AsOf and have been erased since. Nothing else is known
// of them, so it ignores the filter's conditions. For the present it returns nil.
func (s *Service) Erased(ctx context.Context, caller domain.Caller, f Filter) (*int, error) {
	from, err := sourceOf(caller, f)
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
	query.sql = `SELECT u.id, ` + then.shown(query, math.MaxInt32) + `
		FROM ` + query.users() + ` u WHERE ` + string(by) + ` LIMIT 1`
	found, err := pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (u User, err error) {
		var stored, lastSignIn []byte
		if err := row.Scan(&u.id, &stored, &lastSignIn); err != nil {
			return u, err
		}
		u.Document, err = then.document(stored, lastSignIn)
		return u, err
	})
	switch {
	case err != nil:
		return User{}, listError("get a user of the past", err)
	case len(found) == 0:
		return User{}, user.ErrNotFound
	}
	return found[0], nil
}
