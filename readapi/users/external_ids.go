package users

import (
	"cmp"
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
)

// UserIDByExternalID returns the id of the user with an external id, or nothing.
func (s *Service) UserIDByExternalID(ctx context.Context, tenantID string, id user.ExternalID) (string, error) {
	ids, err := pg.Lookup(ctx, s.lookups, `SELECT id FROM rollbook_users.users WHERE external_id = $2 AND tenant = $1`,
		[]any{tenantID, string(id)}, pgx.RowTo[string])
	if err != nil {
		return "", fmt.Errorf("find a user: %w", err)
	}
	return cmp.Or(ids...), nil
}
