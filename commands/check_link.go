package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/onetime"
)

// CheckVerificationLink returns the email that a sign-up or verification link is for. It never uses the link up.
func (s *Service) CheckVerificationLink(ctx context.Context, token string) (user.Email, error) {
	grant, err := s.openLink(ctx, onetime.VerifyEmail, token)
	return grant.Email, err
}

// CheckResetLink returns the email that a reset link is for. It never uses the link up.
func (s *Service) CheckResetLink(ctx context.Context, token string) (user.Email, error) {
	grant, err := s.openLink(ctx, onetime.ResetPassword, token)
	return grant.Email, err
}

// openLink refuses a link that would not work now, before a password is hashed for it. What makes
// a link work only once is the rule that uses it, as that runs at the stream's expected version.
func (s *Service) openLink(ctx context.Context, purpose onetime.Purpose, token string) (onetime.Grant, error) {
	grant, err := s.onetime.Peek(ctx, purpose, token)
	if errors.Is(err, onetime.ErrBadToken) {
		err = user.ErrBadLink
	}
	if err != nil {
		return onetime.Grant{}, err
	}
	p, err := s.loadUser(ctx, grant.Tenant, grant.UserID)
	switch {
	case err != nil:
		return onetime.Grant{}, err
	case grant.New && (p.Status == user.StatusUnknown || p.Anonymous()):
	case grant.New, !p.Honours(linkOf(grant)), purpose == onetime.VerifyEmail && p.EmailVerified:
		return onetime.Grant{}, user.ErrBadLink
	}
	return grant, p.Account.Standing.Status.CheckActive()
}

func linkOf(grant onetime.Grant) user.Link {
	return user.Link{Email: grant.Email, Revision: grant.Revision}
}

// useLink applies a rule to the user that a link is for, with the hash of a password unless that is empty.
func (s *Service) useLink(
	ctx context.Context, req Request, grant onetime.Grant, password user.Password,
	rule func(u user.User, link user.Link, hash string) ([]domain.Event, error),
) (result outcome[user.User], err error) {
	var hash string
	if password != "" {
		if hash, err = s.passwords.Hash(ctx, password); err != nil {
			return result, err
		}
	}
	req.Tenant = grant.Tenant
	result, err = s.changeUser(ctx, req.as(grant.UserID), UserRef{ID: grant.UserID}, selfService,
		func(u user.User) ([]domain.Event, error) { return rule(u, linkOf(grant), hash) })
	if err == nil {
		s.dropLinks(ctx, grant)
	}
	return result, err
}

// dropLinks clears away links that are spent. If that fails they are refused all the same, and expire.
func (s *Service) dropLinks(ctx context.Context, grant onetime.Grant) {
	_ = s.onetime.Drop(ctx, grant.Purpose, grant.Tenant, grant.Email)
}
