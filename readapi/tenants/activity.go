package tenants

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
)

// Day is what happened in a tenant on one day in UTC.
type Day struct {
	Date time.Time
	// Users is how many there were at the day's end, and SignUps how many were created on it, by any route.
	Users, SignUps int64
	// Events and SignIns are zero for a caller who may not read history.
	Events, SignIns int64
}

// Activity returns so many days, oldest first, up to the day of a time. Its cost follows the tenant's age, not its size.
func (s *Service) Activity(
	ctx context.Context, caller domain.Caller, tenantID string, until time.Time, days int,
) ([]Day, error) {
	// History shows every user, so either action will do.
	seesHistory := caller.Authorize(domain.ReadHistory, tenantID) == nil
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil && !seesHistory {
		return nil, err
	}
	if err := s.awaitActivity(ctx); err != nil {
		return nil, err
	}
	found, err := pg.Scan(ctx, s.pool, `
		SELECT wanted.day,
		       ((SELECT coalesce(sum(created - deleted), 0) FROM rollbook_activity.days WHERE tenant = $1 AND day <= $2::date - $3::int)
		        + sum(coalesce(d.created - d.deleted, 0)) OVER (ORDER BY wanted.day))::bigint,
		       coalesce(d.created, 0),
		       CASE WHEN $4 THEN coalesce(d.events, 0) ELSE 0 END,
		       CASE WHEN $4 THEN coalesce(d.sign_ins, 0) ELSE 0 END
		FROM (SELECT $2::date - generate_series(0, $3::int - 1) AS day) wanted
		LEFT JOIN rollbook_activity.days d ON d.tenant = $1 AND d.day = wanted.day
		ORDER BY wanted.day`,
		[]any{tenantID, until.UTC(), days, seesHistory}, pgx.RowToStructByPos[Day])
	if err != nil {
		return nil, fmt.Errorf("count a tenant's activity: %w", err)
	}
	return found, nil
}
