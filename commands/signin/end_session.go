package signin

import (
	"context"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

// EndSession ends one of a user's sign-ins, on every instance by the time it returns.
func (s *Service) EndSession(
	ctx context.Context, req command.Request, userID, sessionID string,
) (command.Receipt, error) {
	if err := req.Caller.AuthorizeSelf(domain.WriteUsers, req.Tenant, userID); err != nil {
		return command.Receipt{}, err
	}
	if uuid.Validate(sessionID) != nil || !user.ValidID(userID) {
		return command.Receipt{}, session.ErrNotFound
	}
	result, err := s.sessions.Execute(ctx, req, sessionCommand(req.Tenant, userID, sessionID,
		func(stored session.Session) ([]domain.Event, error) { return stored.End(userID) }))
	return result.Receipt(), err
}
