package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// The commands of this file are for someone who has shown the token of an invitation to an organisation, and so has
// read mail to the invited address. Their caller checks that token.

var errInviteeNoSignUp = domain.Errorf(domain.CodeForbidden,
	"this address has no account, and people cannot sign themselves up here; ask for an account, and open the link again")

// InviteeIsNew reports whether an invitee must sign up, and refuses one who cannot.
func (s *Service) InviteeIsNew(ctx context.Context, tenantID string, invited user.Email) (bool, error) {
	if id, err := s.directory.UserIDByEmail(ctx, tenantID, invited); err != nil || id != "" {
		return false, err
	}
	settings, err := s.directory.Settings(ctx, tenantID)
	if err == nil && !settings.AllowsSignUp(tenantID) {
		err = errInviteeNoSignUp
	}
	return true, err
}

// SignUpInvitee registers an invitee, unless the address has been taken meanwhile. It starts no session.
func (s *Service) SignUpInvitee(
	ctx context.Context, req command.Request, invited user.Email, password user.Password,
) error {
	if _, err := s.checkSignUp(ctx, req); err != nil {
		return err
	}
	req = req.Step()
	grant := onetime.Grant{
		Purpose: onetime.VerifyEmail, Tenant: req.Tenant, UserID: aggregate.NewID(req), Email: invited, New: true,
	}
	if _, err := s.registerByLink(ctx, req, grant, password, ""); !errors.Is(err, user.ErrEmailTaken) {
		return err
	}
	return nil
}

// VerifyInvitee verifies the email of a signed-in invitee, if it is not yet.
func (s *Service) VerifyInvitee(ctx context.Context, req command.Request, invited user.Email) error {
	_, err := s.users.Change(ctx, req.Step(), command.UserRef{ID: req.Caller.ID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.VerifyInvitee(invited) })
	return err
}
