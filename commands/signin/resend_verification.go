package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// ResendVerification mails a verification link, if the email is that of a user who has not proven it.
func (s *Service) ResendVerification(ctx context.Context, req command.Request, email user.Email) error {
	return s.mailUser(ctx, req, email, onetime.VerifyEmail, mail.VerifyEmail, func(u user.User) bool {
		return !u.EmailVerified
	})
}
