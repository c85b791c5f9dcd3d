package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// IsEmailVerified reports whether a user has proven an email. A true answer reveals that the user exists, so anyone
// but a partner or that user is throttled, and is told only where signing up would reveal as much.
func (s *Service) IsEmailVerified(ctx context.Context, req command.Request, email user.Email) (bool, error) {
	entitled, err := s.maySeeEmail(ctx, req, email)
	if err != nil {
		return false, err
	}
	if !entitled {
		settings, err := s.directory.Settings(ctx, req.Tenant)
		if err != nil {
			return false, err
		}
		// The counter is not that of sign-ups, so that an app which polls does not use those up.
		limit := s.limiter.Limit(req, settings.Limits.SignUps(), "email checks from this address", Network(req.Address))
		if err := s.limiter.Take(ctx, limit); err != nil || !settings.AllowsSignUp(req.Tenant) {
			return false, err
		}
	}
	p, err := s.userByEmail(ctx, req.Tenant, email)
	return p.EmailVerified, err
}

// maySeeEmail reports whether the caller is a partner of the tenant, or the user with an email.
func (s *Service) maySeeEmail(ctx context.Context, req command.Request, email user.Email) (bool, error) {
	caller := req.Caller
	if caller.Authorize(domain.ReadUsers, req.Tenant) == nil || caller.Authorize(domain.ReadHistory, req.Tenant) == nil {
		return true, nil
	}
	if !caller.Is(req.Tenant, caller.ID) {
		return false, nil
	}
	me, err := s.users.GetCaller(ctx, req)
	return me.Email.Same(email), err
}
