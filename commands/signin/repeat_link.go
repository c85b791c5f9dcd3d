package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// RepeatVerification answers a sign-up or verification form that was sent twice. It changes nothing, and returns
// the user if the first sending has done all that this one asks for. Otherwise it fails with user.ErrBadLink.
func (s *Service) RepeatVerification(
	ctx context.Context, req command.Request, token string, typed user.Password,
) (user.User, error) {
	return s.repeatLink(ctx, req, onetime.VerifyEmail, token, typed)
}

// RepeatReset is RepeatVerification for a reset form.
func (s *Service) RepeatReset(ctx context.Context, req command.Request, token string, typed user.Password) error {
	_, err := s.repeatLink(ctx, req, onetime.ResetPassword, token, typed)
	return err
}

func (s *Service) repeatLink(
	ctx context.Context, req command.Request, purpose onetime.Purpose, token string, typed user.Password,
) (user.User, error) {
	grant, p, err := s.peekLink(ctx, purpose, token)
	switch {
	case err != nil:
		return user.User{}, err
	case !p.HasEmail(grant.Email) || !p.EmailVerified || (grant.NeedsPassword && p.Unproven):
		return user.User{}, user.ErrBadLink
	case !p.Account.Standing.Active():
		return user.User{}, p.Account.Standing.Status.CheckActive()
	case purpose == onetime.VerifyEmail && !grant.New:
		return p.User, nil
	}
	req.Tenant = grant.Tenant
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return user.User{}, err
	}
	// A spent link must not let its holder guess the password faster than a login does.
	err = s.limiter.Take(ctx, s.limiter.Limit(req, settings.Limits.AccountFailures(), "tries with a spent link", p.ID))
	if domain.CodeOf(err) == domain.CodeThrottled {
		err = user.ErrBadLink
	}
	if err != nil {
		return user.User{}, err
	}
	matches, err := s.hasPassword(ctx, p.User, typed)
	if err == nil && !matches {
		err = user.ErrBadLink
	}
	return p.User, err
}

func (s *Service) hasPassword(ctx context.Context, u user.User, typed user.Password) (bool, error) {
	if typed == "" || u.PasswordHash == "" {
		return false, nil
	}
	return s.passwords.Verify(ctx, typed, u.PasswordHash)
}
