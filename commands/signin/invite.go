package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/mail"
)

// Invite mails a new user a link to set their password. It is a step of users.Service.Create.
func (s *Service) Invite(ctx context.Context, req command.Request, settings tenant.Settings, to userstream.Person) error {
	return s.mailLink(ctx, req, settings, mail.SetPassword, to)
}
