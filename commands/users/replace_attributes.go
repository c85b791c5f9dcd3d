package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// ReplaceAttributes gives a user exactly these attributes.
func (s *Service) ReplaceAttributes(
	ctx context.Context, req command.Request, ref command.UserRef, to freeform.Object,
) (command.UserReceipt, error) {
	rule := func(u user.User) ([]domain.Event, error) { return u.ReplaceAttributes(to) }
	return userstream.Result(s.users.Change(ctx, req, ref, userstream.PartnersOnly, rule))
}
