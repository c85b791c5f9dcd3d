package users

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// DeletedQuery selects a page of the users who were deleted and not erased.
type DeletedQuery struct {
	Tenant, Search string
	Limit          int
	Cursor         string
}

type deletedCursor struct {
	DeletedAt time.Time `json:"deletedAt"`
	ID        string    `json:"id"`
}

type deletedRow struct {
	deletedCursor
	// document is nil if it is too large to be read with its page.
	document []byte
}

// ListDeleted returns the users who can be restored, as they last were and with deletedAt, the latest first.
func (s *Service) ListDeleted(ctx context.Context, caller domain.Caller, q DeletedQuery) (paging.Page, error) {
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, func(c deletedCursor) bool {
		return user.ValidID(c.ID) && !c.DeletedAt.IsZero()
	})
	if err != nil {
		return paging.Page{}, err
	}
	query := &statement{args: []any{q.Tenant, q.Limit + 1, paging.InlineBytes}}
	where := `tenant = $1`
	if after != nil {
		where += ` AND (deleted_at, id) < (` + query.param(after.DeletedAt) + `, ` + query.param(after.ID) + `)`
	}
	if search := usermodel.ParseSearch(q.Search); search != nil {
		where += ` AND ` + search.Condition("search_text", query.param)
	}
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT deleted_at, id, CASE WHEN octet_length(document) <= $3 THEN document END
		FROM rollbook_users.deleted_users WHERE `+where+` ORDER BY deleted_at DESC, id DESC LIMIT $2`,
		query.args, func(from pgx.CollectableRow) (row deletedRow, err error) {
			err = from.Scan(&row.DeletedAt, &row.ID, &row.document)
			return row, err
		})
	if err != nil {
		return paging.Page{}, fmt.Errorf("list deleted users: %w", err)
	}
	accesslog.ShowEach(ctx, rows, q.Limit, func(row deletedRow) string { return row.ID })
	return paging.New(rows, q.Limit,
		func(row deletedRow) deletedCursor { return row.deletedCursor },
		func(row deletedRow) (json.RawMessage, error) { return s.deletedDocument(ctx, q.Tenant, row) })
}

// DeletedUserIDByExternalID returns the id of the user with an external id who was last deleted, or nothing.
func (s *Service) DeletedUserIDByExternalID(ctx context.Context, tenantID string, id user.ExternalID) (string, error) {
	ids, err := pg.Scan(ctx, s.pool, `
		SELECT id FROM rollbook_users.deleted_users WHERE tenant = $1 AND external_id = $2 AND external_id > ''
		ORDER BY deleted_at DESC LIMIT 1`,
		[]any{tenantID, string(id)}, pgx.RowTo[string])
	if err != nil {
		return "", fmt.Errorf("find a deleted user: %w", err)
	}
	return cmp.Or(ids...), nil
}

func (s *Service) deletedDocument(ctx context.Context, tenantID string, row deletedRow) (json.RawMessage, error) {
	if row.document == nil {
		found, err := pg.Scan(ctx, s.pool, `SELECT document FROM rollbook_users.deleted_users WHERE tenant = $1 AND id = $2`,
			[]any{tenantID, row.ID}, pgx.RowTo[[]byte])
		if err != nil || len(found) == 0 {
			return nil, err
		}
		row.document = found[0]
	}
	at, err := views.Time{Time: row.DeletedAt}.MarshalJSON()
	return slices.Concat(bytes.TrimSuffix(row.document, []byte("}")), []byte(`,"deletedAt":`), at, []byte("}")), err
}
