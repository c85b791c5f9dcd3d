package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
)

// AccessToken is a signed token that stands for a session.
type AccessToken struct {
	Text    string
	Expires time.Time
}

// RefreshSession returns a new access token for the caller's session. current is its state at authentication.
// Earlier tokens go on working until they expire, so two refreshes at once both succeed.
func (s *Service) RefreshSession(
	ctx context.Context, req command.Request, current session.Session,
) (AccessToken, error) {
	me, err := s.users.GetCaller(ctx, req)
	if err != nil {
		return AccessToken{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return AccessToken{}, err
	}
	admission, err := s.admit(req, settings, me, stepUp(req, current))
	if err != nil {
		return AccessToken{}, err
	}
	expires, err := s.ExtendSession(ctx, req, current, settings)
	if err != nil {
		return AccessToken{}, err
	}
	return s.accessToken(ctx, req.Tenant, settings, me, admission, expires)
}

// ExtendSession keeps the caller's session, which is in use, from expiring, and returns when it now does.
// current is its state at authentication.
func (s *Service) ExtendSession(
	ctx context.Context, req command.Request, current session.Session, settings tenant.Settings,
) (time.Time, error) {
	at, lifetime := s.clock.Now(), settings.Lifetimes.Session()
	if !current.NeedsExtension(at, lifetime) {
		return current.ExpiresAt, nil
	}
	result, err := s.sessions.Execute(ctx, req, sessionCommand(req.Tenant, req.Caller.ID, req.Caller.Session,
		func(stored session.Session) ([]domain.Event, error) { return stored.Extend(at, lifetime) }))
	return result.State.ExpiresAt, err
}

func (s *Service) accessToken(
	ctx context.Context, tenantID string, settings tenant.Settings,
	p userstream.Person, admission session.Admission, sessionExpires time.Time,
) (AccessToken, error) {
	roles, err := s.directory.OrganisationRoles(ctx, tenantID, p.ID)
	if err != nil {
		return AccessToken{}, err
	}
	issued, started := s.clock.Now(), admission.Started()
	// Tokens count in whole seconds. Rounding up keeps one from lasting less than its lifetime.
	lifetime := min(settings.Lifetimes.AccessToken(), accesstoken.MaxLifetime-time.Second, sessionExpires.Sub(issued))
	expires := issued.Add(lifetime + time.Second - 1).Truncate(time.Second)
	text, err := s.accessTokens.Sign(ctx, accesstoken.Claims{
		Tenant: tenantID, User: p.ID, Session: admission.ID(), Issued: issued, Expires: expires,
		Details: &accesstoken.Details{
			Email: string(p.Email), EmailVerified: p.EmailVerified,
			Methods: started.Proof.Methods, Roles: roles,
		},
	})
	return AccessToken{Text: text, Expires: expires}, err
}
