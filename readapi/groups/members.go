package groups

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// MemberQuery asks for a page of a group's members.
type MemberQuery struct {
	Tenant string
	Group  group.Ref
	Limit  int
	Cursor string
}

type memberRow struct {
	ID                   string
	Document, LastSignIn []byte
}

// ListMembers returns views.User documents, by id.
func (s *Service) ListMembers(ctx context.Context, caller domain.Caller, q MemberQuery) (paging.Page, error) {
	if _, err := s.Get(ctx, caller, q.Tenant, q.Group); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, user.ValidID)
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT m.user_id, CASE WHEN octet_length(u.document) <= $5 THEN u.document END, u.last_sign_in
		FROM rollbook_groups.members m,
		LATERAL (SELECT * FROM rollbook_users.users WHERE tenant = m.tenant AND id = m.user_id LIMIT 1) u
		WHERE m.tenant = $1 AND m.group_id = $2 AND m.user_id > coalesce($3::text, '')
		ORDER BY m.user_id
		LIMIT $4`,
		[]any{q.Tenant, q.Group.ID, after, q.Limit + 1, paging.InlineBytes},
		pgx.RowToStructByPos[memberRow])
	if err != nil {
		return paging.Page{}, fmt.Errorf("list members: %w", err)
	}
	accesslog.ShowEach(ctx, rows, q.Limit, func(r memberRow) string { return r.ID })
	return paging.New(rows, q.Limit, func(r memberRow) string { return r.ID }, func(r memberRow) (json.RawMessage, error) {
		if r.Document != nil {
			return usermodel.WithLastSignIn(r.Document, r.LastSignIn), nil
		}
		u, err := s.users.Get(ctx, caller, q.Tenant, r.ID)
		if errors.Is(err, user.ErrNotFound) {
			return nil, nil
		}
		return u.Document, err
	})
}
