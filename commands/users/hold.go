package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// A user with a partner's powers could otherwise release their own hold.
var errNotForUsers = domain.Errorf(domain.CodeForbidden, "a user may not see or change legal holds")

// PlaceHold puts a user, who may be deleted, under a legal hold.
func (s *Service) PlaceHold(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	return s.changeHold(ctx, req, id, domain.WriteUsers, user.User.PlaceHold)
}

// ReleaseHold ends a user's legal hold.
func (s *Service) ReleaseHold(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	return s.changeHold(ctx, req, id, domain.ReleaseHolds, user.User.ReleaseHold)
}

func (s *Service) changeHold(
	ctx context.Context, req command.Request, id string, action domain.Action, rule userstream.Rule,
) (command.Receipt, error) {
	if req.Caller.Kind == domain.ActorUser {
		return command.Receipt{}, errNotForUsers
	}
	if err := req.Caller.Authorize(action, req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	result, err := s.users.Change(ctx, req, command.UserRef{ID: id}, userstream.PartnersOnly, rule)
	return result.Receipt(), err
}

// Retention says how much is kept of a user, and whether it must be.
type Retention struct {
	Status user.Status
	Held   bool
}

// Retention reads the user's stream, as a hold is in no read model.
func (s *Service) Retention(ctx context.Context, req command.Request, id string) (Retention, error) {
	if req.Caller.Kind == domain.ActorUser {
		return Retention{}, errNotForUsers
	}
	if err := req.Caller.Authorize(domain.ReadHistory, req.Tenant); err != nil {
		return Retention{}, err
	}
	p, err := s.users.Get(ctx, req.Tenant, id)
	if err == nil && p.Status == user.StatusUnknown {
		err = user.ErrNotFound
	}
	return Retention{Status: p.Status, Held: p.Held}, err
}

// concealHold keeps the reason for a refusal from users.
func concealHold(req command.Request, err error) error {
	if errors.Is(err, user.ErrHeld) && (req.Caller.Kind == domain.ActorUser || req.Caller.Kind == domain.ActorAccountKey) {
		return user.ErrCannotDeleteNow
	}
	return err
}
