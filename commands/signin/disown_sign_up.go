package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// CheckDisownLink returns the email that DisownSignUp would write to.
func (s *Service) CheckDisownLink(ctx context.Context, token string) (user.Email, error) {
	_, p, err := s.validateDisownLink(ctx, token)
	return p.Email, err
}

// DisownSignUp mails a reset link to someone who got a verification link for a sign-up that was not theirs.
// The verification link itself never sets a password here, so it is safe to accept one that was already used.
func (s *Service) DisownSignUp(ctx context.Context, req command.Request, token string) (user.Email, error) {
	grant, p, err := s.validateDisownLink(ctx, token)
	if err != nil {
		return "", err
	}
	req.Tenant = grant.Tenant
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return "", err
	}
	// The counter is apart from that of resets, which anyone can use up.
	limit := s.limiter.Limit(req, settings.Limits.Mails(), "reset links", p.Email.Canonical())
	if err := s.limiter.Take(ctx, limit); err != nil {
		return "", err
	}
	return p.Email, s.mailLink(ctx, req, settings, mail.ResetWeb, p)
}

func (s *Service) validateDisownLink(ctx context.Context, token string) (onetime.Grant, userstream.Person, error) {
	grant, p, err := s.peekLink(ctx, onetime.VerifyEmail, token)
	switch {
	case err != nil:
		return grant, p, err
	case !p.HasEmail(grant.Email) || !p.Unproven:
		return grant, p, user.ErrBadLink
	}
	return grant, p, p.Account.Standing.Status.CheckActive()
}
