package groups

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// All returns every group of a kind, oldest first.
func (s *Service) All(ctx context.Context, caller domain.Caller, tenantID string, kind group.Kind) ([]Group, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return nil, err
	}
	return s.groups(ctx, `tenant = $1 AND kind = $2 ORDER BY created_at, id`, tenantID, kind)
}

// MemberIDs returns the ids of all members of a group, in order.
func (s *Service) MemberIDs(ctx context.Context, caller domain.Caller, tenantID, groupID string) ([]string, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return nil, err
	}
	ids, err := pg.Scan(ctx, s.pool,
		`SELECT user_id FROM rollbook_groups.members WHERE tenant = $1 AND group_id = $2 ORDER BY user_id`,
		[]any{tenantID, groupID}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list members: %w", err)
	}
	accesslog.Show(ctx, ids...)
	return ids, nil
}

// Count returns how many groups of a kind a tenant has. It authorises nobody.
func (s *Service) Count(ctx context.Context, tenantID string, kind group.Kind) (int, error) {
	counts, err := pg.Scan(ctx, s.pool, `SELECT count(*) FROM rollbook_groups.groups WHERE tenant = $1 AND kind = $2`,
		[]any{tenantID, kind}, pgx.RowTo[int])
	if err != nil {
		return 0, fmt.Errorf("count groups: %w", err)
	}
	return counts[0], nil
}
