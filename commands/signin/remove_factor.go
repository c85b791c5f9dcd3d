package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

// RemoveFactor removes one of the caller's factors, after a recent proof.
func (s *Service) RemoveFactor(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	me, err := s.RequireRecentProof(ctx, req, "")
	if err != nil {
		return command.Receipt{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return command.Receipt{}, err
	}
	result, err := s.users.Change(ctx, req, command.UserRef{ID: me.ID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.RemoveFactor(id, settings.RequiresMFA()) })
	if err != nil {
		return command.Receipt{}, err
	}
	return result.Receipt(), s.notify(ctx, req, mail.FactorRemoved, me)
}

// ResetFactors removes all of a user's factors for a partner, and signs the user out.
func (s *Service) ResetFactors(ctx context.Context, req command.Request, userID string) (command.Receipt, error) {
	var hadFactors bool
	result, err := s.users.Change(ctx, req, command.UserRef{ID: userID}, userstream.PartnersOnly,
		func(u user.User) ([]domain.Event, error) {
			hadFactors = u.Factors.Any()
			return u.ResetFactors()
		})
	if err == nil && hadFactors {
		err = s.notify(ctx, req, mail.FactorRemoved, userstream.Person{ID: userID, User: result.State})
	}
	return result.Receipt(), err
}
