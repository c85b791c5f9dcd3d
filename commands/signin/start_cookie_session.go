package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/session"
)

// StartCookieSession gives the caller's browser a session of its own.
// from is the session of the token that they showed.
func (s *Service) StartCookieSession(ctx context.Context, req command.Request, from session.Session) (SignedIn, error) {
	me, err := s.users.GetCaller(ctx, req)
	switch {
	case err != nil:
		return SignedIn{}, err
	case !me.AcceptsSession(req.Caller.Session, from.UserRevision):
		return SignedIn{}, session.ErrOver
	}
	return s.startSession(ctx, req, me, session.KindCookie, from.AuthType)
}
