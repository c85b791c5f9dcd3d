package sessions

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/pg"
)

const maxSessions = 200

// Session is one of a user's sign-ins.
type Session struct {
	ID        string
	Kind      session.Kind
	AuthType  session.AuthType
	Device    session.Device
	StartedAt time.Time
	ExpiresAt time.Time
	// EndedAt is nil unless the session was ended before it expired.
	EndedAt *time.Time
}

// List returns a user's latest 200 sign-ins, newest first.
// Without includeEnded, it leaves out those that have ended or expired.
func (s *Service) List(
	ctx context.Context, caller domain.Caller, tenantID, userID string, includeEnded bool,
) ([]Session, error) {
	p, err := s.users.GetPerson(ctx, caller, tenantID, userID)
	if err != nil {
		return nil, err
	}
	// A sign-in that raced with a voiding has no ended_at of its own.
	sessions, err := pg.Scan(ctx, s.pool, `
		SELECT id, kind, auth_type, device, started_at, expires_at, ended
		FROM rollbook_sessions.sessions,
		coalesce(ended_at, CASE WHEN user_revision < $3 AND id <> $4 AND expires_at > $5 THEN greatest(started_at, $5) END) AS ended
		WHERE tenant = $1 AND user_id = $2 AND ($6 OR ended IS NULL AND expires_at > $7)
		ORDER BY started_at DESC, id DESC
		LIMIT $8`,
		[]any{tenantID, userID, p.SignIns.Revision, p.SignIns.Spared, p.SignIns.Time, includeEnded, time.Now(), maxSessions},
		pgx.RowToStructByPos[Session])
	if err != nil {
		return nil, fmt.Errorf("list sessions: %w", err)
	}
	return sessions, nil
}

// LiveIDs returns a page of a user's live sessions of a kind, newest first. It authorises nobody.
func (s *Service) LiveIDs(
	ctx context.Context, tenantID, userID string, kind session.Kind, offset, limit int,
) ([]string, error) {
	ids, err := pg.Scan(ctx, s.pool, `
		SELECT id FROM rollbook_sessions.sessions
		WHERE tenant = $1 AND user_id = $2 AND kind = $3 AND ended_at IS NULL AND expires_at > $4
		ORDER BY started_at DESC, id DESC
		OFFSET $5 LIMIT $6`,
		[]any{tenantID, userID, string(kind), time.Now(), offset, limit}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list live sessions: %w", err)
	}
	return ids, nil
}
