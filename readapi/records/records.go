// Package records reads the records in users' collections.
package records

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/paging"
)

// Service runs the queries.
type Service struct {
	pool *pgxpool.Pool
}

// New returns a Service.
func New(pool *pgxpool.Pool) *Service {
	return &Service{pool: pool}
}

// Query asks for a page of one of a user's collections.
type Query struct {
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

// List returns views.Record documents, oldest first. They outlive a deletion, though not an erasure.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (paging.Page, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, q.Tenant, q.UserID); err != nil {
		return paging.Page{}, err
	}
	if !user.ValidID(q.UserID) {
		return paging.Page{}, user.ErrNotFound
	}
	after, err := paging.ParseCursor(q.Cursor, func(version int64) bool { return version > 0 })
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT version, CASE WHEN octet_length(document) <= $6 THEN document END
		FROM rollbook_records.records
		WHERE tenant = $1 AND user_id = $2 AND collection = $3 AND version > coalesce($4::bigint, 0)
		ORDER BY version
		LIMIT $5`,
		[]any{q.Tenant, q.UserID, q.Collection, after, q.Limit + 1, paging.InlineBytes}, pgx.RowToStructByPos[recordRow])
	if err == nil && len(rows) == 0 {
		err = s.checkRecordOwner(ctx, q)
	}
	if err != nil {
		return paging.Page{}, fmt.Errorf("list records: %w", err)
	}
	return paging.New(rows, q.Limit,
		func(r recordRow) int64 { return r.Version },
		func(r recordRow) (json.RawMessage, error) { return s.recordDocument(ctx, q, r) })
}

func (s *Service) checkRecordOwner(ctx context.Context, q Query) error {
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

func (s *Service) recordDocument(ctx context.Context, q Query, r recordRow) (json.RawMessage, error) {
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

// Each hands visit the documents of a user's records up to a version, by collection. The caller must have been authorised.
func (s *Service) Each(
	ctx context.Context, tenantID, userID string, lastVersion int64, visit func(user.Collection, []byte) error,
) error {
	const (
		batchSize    = 250
		queryTimeout = 5 * time.Second // The export that calls this has no deadline as a whole.
	)
	type row struct {
		Collection user.Collection
		recordRow
	}
	for last := (row{}); ; {
		rows, err := pg.Scan(ctx, s.pool, `
			SELECT collection, version, CASE WHEN octet_length(document) <= $7 THEN document END
			FROM rollbook_records.records
			WHERE tenant = $1 AND user_id = $2 AND (collection, version) > ($3, $4) AND version <= $5
			ORDER BY collection, version
			LIMIT $6`,
			[]any{tenantID, userID, last.Collection, last.Version, lastVersion, batchSize, paging.InlineBytes},
			func(from pgx.CollectableRow) (r row, err error) {
				err = from.Scan(&r.Collection, &r.Version, &r.Document)
				return r, err
			})
		if err != nil {
			return fmt.Errorf("export records: %w", err)
		}
		for _, last = range rows {
			step, cancel := context.WithTimeout(ctx, queryTimeout)
			q := Query{Tenant: tenantID, UserID: userID, Collection: last.Collection}
			document, err := s.recordDocument(step, q, last.recordRow)
			if cancel(); err == nil && document != nil {
				err = visit(last.Collection, document)
			}
			if err != nil {
				return err
			}
		}
		if len(rows) < batchSize {
			return nil
		}
	}
}
