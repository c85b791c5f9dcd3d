package signin

import (
	"cmp"
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// RequestSignUp mails a link with which the owner of an address can register. Nothing enters the log until they do.
func (s *Service) RequestSignUp(ctx context.Context, req command.Request, email user.Email) error {
	settings, err := s.checkSignUp(ctx, req)
	if err != nil {
		return err
	}
	if err := s.checkLocalSignIn(ctx, req.Tenant, email); err != nil {
		return err
	}
	if err := s.checkEmailFree(ctx, req.Tenant, email); err != nil {
		return err
	}
	if err := s.countMail(ctx, req, settings, onetime.VerifyEmail, email); err != nil {
		return err
	}
	id := cmp.Or(req.Upgrading.ID, req.Operation.ID.String())
	return s.mailLink(ctx, req, settings, mail.SignUp, userstream.Person{ID: id, User: user.User{Email: email}})
}
