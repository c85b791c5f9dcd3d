package sessions

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/rollbook/rollbook/readmodel/sessionmodel"
)

// LastSignIn returns when a user, who may be deleted, last signed in, or the zero time. It authorises nobody.
func (s *Service) LastSignIn(ctx context.Context, tenantID, userID string) (time.Time, error) {
	var last pgtype.Timestamptz
	err := s.pool.QueryRow(ctx, `SELECT `+sessionmodel.LastLoginSQL+` FROM (SELECT $1::text AS tenant, $2::text AS id) k`,
		tenantID, userID).Scan(&last)
	if err != nil {
		return time.Time{}, fmt.Errorf("read the last sign-in: %w", err)
	}
	return last.Time.UTC(), nil
}
