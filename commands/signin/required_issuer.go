package signin

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
)

// checkLocalSignIn refuses an email that has a required issuer. session.Admit refuses its sign-in in any case;
// this comes before a mail is sent or a user is changed. It depends on the domain alone, so it tells a stranger nothing.
func (s *Service) checkLocalSignIn(ctx context.Context, tenantID string, email user.Email) error {
	settings, err := s.directory.Settings(ctx, tenantID)
	if err != nil {
		return err
	}
	return settings.Trust.CheckLocalSignIn(string(email))
}
