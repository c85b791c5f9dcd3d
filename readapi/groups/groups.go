// Package groups reads teams, training groups and their members.
package groups

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Service runs the queries.
type Service struct {
	pool  *pgxpool.Pool
	users *users.Service
}

// New returns a Service.
func New(pool *pgxpool.Pool, users *users.Service) *Service {
	return &Service{pool: pool, users: users}
}

// Group is a team or a training group that exists.
type Group struct {
	ID string
	group.Group
}

// Query asks for a page of the groups of one kind.
type Query struct {
	Tenant string
	Kind   group.Kind
	// OrganizationID, unless empty, leaves out the groups of others.
	OrganizationID string
	Limit          int
	Cursor         string
}

type groupCursor struct {
	CreatedAt time.Time `json:"t"`
	ID        string    `json:"id"`
}

// Get returns one group.
func (s *Service) Get(ctx context.Context, caller domain.Caller, tenantID string, ref group.Ref) (Group, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return Group{}, err
	}
	switch found, err := s.groups(ctx, `tenant = $1 AND id = $2`, tenantID, ref.ID); {
	case err != nil:
		return Group{}, err
	case len(found) == 0 || found[0].Kind != ref.Kind:
		return Group{}, ref.Kind.NotFound()
	default:
		return found[0], nil
	}
}

// Of returns the groups of a user whom the caller has been allowed to read, oldest first.
func (s *Service) Of(ctx context.Context, tenantID string, u user.User) ([]Group, error) {
	if len(u.Groups) == 0 {
		return nil, nil
	}
	return s.groups(ctx, `tenant = $1 AND id = ANY ($2) ORDER BY created_at, id`, tenantID, u.Groups)
}

// List returns views.Group documents, oldest first.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (paging.Page, error) {
	if err := caller.Authorize(domain.ReadUsers, q.Tenant); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, func(c groupCursor) bool {
		return c.ID != "" && domain.CheckText(c.ID) == nil
	})
	if err != nil {
		return paging.Page{}, err
	}
	if after == nil {
		after = &groupCursor{}
	}
	where := `tenant = $1 AND kind = $2 AND (created_at, id) > ($3, $4)`
	args := []any{q.Tenant, q.Kind, after.CreatedAt, after.ID, q.Limit + 1}
	if q.OrganizationID != "" {
		where, args = where+` AND organization_id = $6`, append(args, q.OrganizationID)
	}
	rows, err := s.groups(ctx, where+` ORDER BY created_at, id LIMIT $5`, args...)
	if err != nil {
		return paging.Page{}, err
	}
	return paging.New(rows, q.Limit,
		func(g Group) groupCursor { return groupCursor{CreatedAt: g.CreatedAt.UTC(), ID: g.ID} },
		func(g Group) (json.RawMessage, error) { return compactjson.Marshal(views.NewGroup(g.ID, g.Group)) })
}

func (s *Service) groups(ctx context.Context, where string, args ...any) ([]Group, error) {
	found, err := pg.Scan(ctx, s.pool,
		`SELECT id, kind, details, created_at, updated_at FROM rollbook_groups.groups WHERE `+where,
		args, func(from pgx.CollectableRow) (g Group, err error) {
			err = from.Scan(&g.ID, &g.Kind, &g.Details, &g.CreatedAt, &g.UpdatedAt)
			return g, err
		})
	if err != nil {
		return nil, fmt.Errorf("read groups: %w", err)
	}
	return found, nil
}
