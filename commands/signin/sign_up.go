package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

// SignUp registers a user whose email is not proven yet, mails them a link to prove it, and returns their id.
func (s *Service) SignUp(
	ctx context.Context, req command.Request, email user.Email, password user.Password, displayName string,
) (string, command.Receipt, error) {
	settings, err := s.checkSignUp(ctx, req)
	if err != nil {
		return "", command.Receipt{}, err
	}
	hash, err := s.hashChosen(ctx, req.Tenant, password)
	if err != nil {
		return "", command.Receipt{}, err
	}
	r := s.newRegistration(req)
	r.created = user.Created{Email: email, PasswordHash: hash, Profile: user.Profile{DisplayName: displayName}}
	result, err := s.register(ctx, req, r)
	if err != nil {
		return "", command.Receipt{}, err
	}
	err = s.mailLink(ctx, req, settings, mail.VerifyEmail, userstream.Person{ID: r.id, User: result.State})
	return r.id, result.Receipt(), err
}
