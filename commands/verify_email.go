package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/onetime"
)

// VerifiedEmail is the result of VerifyEmail.
type VerifiedEmail struct {
	Receipt
	Email user.Email
	// HasPassword is false if the user must reset their password before they can sign in with one.
	HasPassword bool
}

// VerifyEmail uses up a sign-up or verification link. A password, unless empty, becomes the user's.
// With none, a user who registered themself loses theirs, as someone else may have chosen it.
func (s *Service) VerifyEmail(ctx context.Context, req Request, token string, password user.Password) (VerifiedEmail, error) {
	_, result, err := s.proveEmail(ctx, req, token, password)
	return VerifiedEmail{Receipt: result.receipt(), Email: result.state.Email, HasPassword: result.state.PasswordHash != ""}, err
}

func (s *Service) proveEmail(
	ctx context.Context, req Request, token string, password user.Password,
) (grant onetime.Grant, result outcome[user.User], err error) {
	switch grant, err = s.openLink(ctx, onetime.VerifyEmail, token); {
	case err != nil:
	case grant.New:
		if req.Upgrading.RequireUser(grant.Tenant) == nil {
			grant.UserID = req.Upgrading.ID
		}
		result, err = s.registerByLink(ctx, req, grant, password)
	default:
		result, err = s.useLink(ctx, req, grant, password, user.User.VerifyEmail)
	}
	return grant, result, err
}
