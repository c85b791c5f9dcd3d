package apps

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
)

// NamesBySession returns the names of the apps that hold tokens of each of a user's sessions, in order.
func (s *Service) NamesBySession(
	ctx context.Context, caller domain.Caller, tenantID, userID string,
) (map[string][]string, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenantID, userID); err != nil {
		return nil, err
	}
	type row struct{ Session, Name string }
	found, err := pg.Lookup(ctx, s.lookups, `
		SELECT DISTINCT g.session_id, a.settings->>'name' AS name
		FROM app_grants g JOIN rollbook_apps.apps a ON a.tenant = g.tenant AND a.id = g.app_id
		WHERE g.owner = $1 AND g.tenant = $2 AND g.generation > 0 AND g.expires_at > now()
		ORDER BY name`,
		[]any{streams.User(tenantID, userID).String(), tenantID}, pgx.RowToStructByPos[row])
	if err != nil {
		return nil, fmt.Errorf("find the apps of sessions: %w", err)
	}
	names := map[string][]string{}
	for _, r := range found {
		names[r.Session] = append(names[r.Session], r.Name)
	}
	return names, nil
}
