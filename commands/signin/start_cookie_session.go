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
	if err != nil {
		return SignedIn{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return SignedIn{}, err
	}
	// A factor that is due is asked of the token's session, so that the client can repeat this request afterwards.
	if _, err := s.admit(req, settings, me, stepUp(req, from)); err != nil {
		return SignedIn{}, err
	}
	a := newAttempt(req, me, session.KindCookie, from.AuthType, from.Proof)
	a.byToken = true
	return s.signIn(ctx, req, me, a)
}
