package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// Restore brings back a user who was deleted and not erased. No earlier session or link of theirs works.
func (s *Service) Restore(ctx context.Context, req command.Request, id string) (command.UserReceipt, error) {
	ref := command.UserRef{ID: id}
	if err := userstream.CheckTarget(req, ref, userstream.PartnersOnly); err != nil {
		return command.UserReceipt{}, err
	}
	lastSignIn, err := s.directory.LastSignIn(ctx, req.Tenant, id)
	if err != nil {
		return command.UserReceipt{}, err
	}
	c := userstream.Command(req, ref, func(u user.User) ([]domain.Event, error) { return u.Restore(lastSignIn) })
	c.Claimed = takenMeanwhile
	result, err := s.users.Execute(ctx, req, c)
	if err == nil && !result.State.Exists() { // An earlier attempt restored the user, who has been erased since.
		err = user.ErrErased
	}
	return userstream.Result(result, err)
}

func takenMeanwhile(claims []string) error {
	field := "outside identity"
	switch refusal := unique.UserRefusal(claims); {
	case errors.Is(refusal, user.ErrEmailTaken):
		field = "email"
	case errors.Is(refusal, user.ErrExternalIDTaken):
		field = "externalId"
	case errors.Is(refusal, user.ErrSCIMUserNameTaken):
		field = "SCIM userName"
	case errors.Is(refusal, user.ErrUsernameTaken):
		field = "username"
	}
	return domain.Errorf(domain.CodeConflict,
		"another user has taken this user's %s since the deletion; change or delete that user first", field)
}
