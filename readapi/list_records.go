package readapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
)

// RecordQuery asks for a page of one of a user's collections.
type RecordQuery struct {
	Tenant     string
	UserID     string
	Collection user.Collection
	Limit      int
	Cursor     string
}

type recordRow struct {
	Version  int64
	Document []byte
}

// ListRecords returns views.Record documents, oldest first. They outlive a deletion, though not an erasure.
func (s *Service) ListRecords(ctx context.Context, caller domain.Caller, q RecordQuery) (Page, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, q.Tenant, q.UserID); err != nil {
		return Page{}, err
	}
	if !user.ValidID(q.UserID) {
		return Page{}, user.ErrNotFound
	}
	after, err := parseCursor(q.Cursor, func(version int64) bool { return version > 0 })
	if err != nil {
		return Page{}, err
	}
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT version, CASE WHEN octet_length(document) <= $6 THEN document END
		FROM rollbook_records.records
		WHERE tenant = $1 AND user_id = $2 AND collection = $3 AND version > coalesce($4::bigint, 0)
		ORDER BY version
		LIMIT $5`,
		[]any{q.Tenant, q.UserID, q.Collection, after, q.Limit + 1, inlineBytes}, pgx.RowToStructByPos[recordRow])
	if err == nil && len(rows) == 0 {
		err = s.checkRecordOwner(ctx, q)
	}
	if err != nil {
		return Page{}, fmt.Errorf("list records: %w", err)
	}
	return newPage(rows, q.Limit,
		func(r recordRow) int64 { return r.Version },
		func(r recordRow) (json.RawMessage, error) { return s.recordDocument(ctx, q, r) })
}

func (s *Service) checkRecordOwner(ctx context.Context, q RecordQuery) error {
	var known bool
	err := s.pool.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM rollbook_users.users WHERE tenant = $1 AND id = $2)
		    OR EXISTS (SELECT FROM rollbook_records.records WHERE tenant = $1 AND user_id = $2)`,
		q.Tenant, q.UserID).Scan(&known)
	if err == nil && !known {
		return user.ErrNotFound
	}
	return err
}

func (s *Service) recordDocument(ctx context.Context, q RecordQuery, r recordRow) (json.RawMessage, error) {
	if r.Document != nil {
		return r.Document, nil
	}
	err := s.pool.QueryRow(ctx, `
		SELECT document FROM rollbook_records.records
		WHERE tenant = $1 AND user_id = $2 AND collection = $3 AND version = $4`,
		q.Tenant, q.UserID, q.Collection, r.Version).Scan(&r.Document)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return nil, fmt.Errorf("get a record: %w", err)
	}
	return r.Document, nil
}
