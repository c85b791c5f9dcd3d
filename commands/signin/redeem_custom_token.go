package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/session"
)

// RedeemCustomToken signs in a user whom a partner has just created. The token names its session, so it works once.
func (s *Service) RedeemCustomToken(ctx context.Context, req command.Request, token string) (SignedIn, error) {
	claims, err := s.customTokens.Verify(token)
	if err != nil {
		return SignedIn{}, err
	}
	req.Tenant = claims.Tenant
	p, err := s.users.Get(ctx, req.Tenant, claims.Subject)
	if err != nil {
		return SignedIn{}, err
	}
	proof := session.NewProof(session.MethodCustomToken, s.clock.Now())
	a := newAttempt(req, p, session.KindBearer, session.AuthCustomToken, proof)
	// The token is as old as the user, so its revision is zero and any voiding since then refuses it.
	a.SessionID, a.UserRevision = s.unique.ID("custom token", req.Tenant, claims.ID), 0
	return s.signIn(ctx, req, p, a)
}
