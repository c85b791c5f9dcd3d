package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// VerifyEmail uses up a sign-up or verification link. With no password, or with the user's present one,
// it only verifies the email. With another, it is a reset.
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
		password = ""
	}
	if password != "" {
		if err := s.checkLocalSignIn(ctx, grant.Tenant, grant.Email); err != nil {
			return grant, result, err
		}
	}
	result, err = s.useLink(ctx, req, grant, password, user.User.VerifyEmail)
	return grant, result, err
}
