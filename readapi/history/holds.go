package history

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/domain/user"
)

// AnyHeldUser returns the id of one of a tenant's users who is under a legal hold, or nothing.
func (s *Service) AnyHeldUser(ctx context.Context, tenantID string) (id string, _ error) {
	if err := s.awaitFeed(ctx); err != nil {
		return "", err
	}
	err := s.pool.QueryRow(ctx, `
		SELECT coalesce(min(user_id), '') FROM (
			SELECT DISTINCT ON (user_id) user_id, type FROM rollbook_feed.events
			WHERE tenant = $1 AND type IN ($2, $3) ORDER BY user_id, version DESC) latest
		WHERE type = $2`,
		tenantID, user.HoldPlaced{}.EventName(), user.HoldReleased{}.EventName()).Scan(&id)
	if err != nil {
		return "", fmt.Errorf("look for a legal hold: %w", err)
	}
	return id, nil
}
