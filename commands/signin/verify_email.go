package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// VerifyEmail uses up a sign-up or verification link. With no password it only verifies the email, and with
// the user's present one it proves the user too. With another, it is a reset.
func (s *Service) VerifyEmail(
	ctx context.Context, req command.Request, token string, password user.Password,
) (command.UserReceipt, error) {
	_, result, err := s.verifyByLink(ctx, req, token, password)
	return userstream.Result(result, err)
}

func (s *Service) verifyByLink(
	ctx context.Context, req command.Request, token string, password user.Password,
) (grant onetime.Grant, result aggregate.Outcome[user.User], err error) {
	grant, p, err := s.validateLink(ctx, onetime.VerifyEmail, token)
	if err != nil {
		return grant, result, err
	}
	if grant.New {
		kept := token
		if req.Upgrading.RequireUser(grant.Tenant) == nil && req.Upgrading.ID != grant.UserID {
			// The token's row names another user, so the erasure of this one would miss it.
			grant.UserID, kept = req.Upgrading.ID, ""
		}
		result, err = s.registerByLink(ctx, req, grant, password, kept)
		return grant, result, err
	}
	unchanged, err := s.hasPassword(ctx, p.User, password)
	if err != nil {
		return grant, result, err
	}
	if unchanged {
		result, err = s.useLink(ctx, req, grant, "", verifyWithPassword)
		return grant, result, err
	}
	if password != "" {
		if err := s.checkLocalSignIn(ctx, grant.Tenant, grant.Email); err != nil {
			return grant, result, err
		}
	}
	result, err = s.useLink(ctx, req, grant, password, user.User.VerifyEmail)
	return grant, result, err
}

// VerifyEmailWithPassword is VerifyEmail that refuses a wrong password as a login does.
func (s *Service) VerifyEmailWithPassword(
	ctx context.Context, req command.Request, token string, typed user.Password,
) (command.UserReceipt, error) {
	grant, p, err := s.validateLink(ctx, onetime.VerifyEmail, token)
	if err != nil {
		return command.UserReceipt{}, err
	}
	req.Tenant = grant.Tenant
	if err := s.checkPassword(ctx, req, user.Login(p.Email), typed, p); err != nil {
		return command.UserReceipt{}, err
	}
	return userstream.Result(s.useLink(ctx, req, grant, "", verifyWithPassword))
}

func verifyWithPassword(u user.User, link user.Link, _ string) ([]domain.Event, error) {
	return u.VerifyEmailWithPassword(link)
}

// askForPassword mails a second verification link to a user who used the first without their password.
func (s *Service) askForPassword(ctx context.Context, req command.Request, to userstream.Person) error {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return err
	}
	if err := s.countMail(ctx, req, settings, "password confirmation", to.Email); err != nil {
		return err
	}
	grant := newGrant(req, to)
	grant.NeedsPassword = true
	settings.Site.VerifyURL = "" // A tenant's own page need not ask for a password.
	return s.mailGrant(ctx, req, settings, mail.VerifyEmail, to, grant)
}
