package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// RequestPasswordReset mails a reset link, if the email is a user's. forApp picks the mobile app's letter and page.
func (s *Service) RequestPasswordReset(ctx context.Context, req command.Request, email user.Email, forApp bool) error {
	if err := s.checkLocalSignIn(ctx, req.Tenant, email); err != nil {
		return err
	}
	kind := mail.ResetWeb
	if forApp {
		kind = mail.ResetApp
	}
	return s.mailUser(ctx, req, email, onetime.ResetPassword, kind, user.User.Exists)
}

// ResetPassword uses up a reset link, sets a password and signs the user out everywhere.
func (s *Service) ResetPassword(
	ctx context.Context, req command.Request, token string, password user.Password,
) (command.Receipt, error) {
	grant, _, err := s.validateLink(ctx, onetime.ResetPassword, token)
	if err != nil {
		return command.Receipt{}, err
	}
	if password == "" {
		return command.Receipt{}, errNoPassword
	}
	result, err := s.useLink(ctx, req, grant, password, user.User.ResetPassword)
	if err != nil {
		return command.Receipt{}, err
	}
	// The owner need not wait out a lock that someone else's guesses caused. If this fails, the lock expires.
	req.Tenant = grant.Tenant
	_ = s.limiter.Clear(ctx, s.accountFailures(req, tenant.Rate{}, grant.Email.Canonical()))
	s.rememberAddress(ctx, req, userstream.Person{ID: grant.UserID, User: result.State})
	return result.Receipt(), nil
}
