package commands

import (
	"context"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

// EndSession ends one of a user's sign-ins, on every instance by the time it returns.
func (s *Service) EndSession(ctx context.Context, req Request, userID, sessionID string) (Receipt, error) {
	if err := req.Caller.AuthorizeSelf(domain.WriteUsers, req.Tenant, userID); err != nil {
		return Receipt{}, err
	}
	if uuid.Validate(sessionID) != nil || !user.ValidID(userID) {
		return Receipt{}, session.ErrNotFound
	}
	result, err := s.sessions.execute(ctx, req, sessionCommand(req.Tenant, userID, sessionID,
		func(stored session.Session) ([]domain.Event, error) { return stored.End(userID) }))
	return result.receipt(), err
}
