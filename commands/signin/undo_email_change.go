package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// CheckUndoLink describes the link that undoes a change of email. It never uses the link up.
func (s *Service) CheckUndoLink(ctx context.Context, token string) (LinkInfo, error) {
	return s.checkLink(ctx, onetime.UndoEmailChange, token)
}

// UndoEmailChange uses up the link that a user's former address got. It gives them that address back and sets a
// password, and shuts out whoever made the change. It starts no session.
func (s *Service) UndoEmailChange(ctx context.Context, req command.Request, token string, password user.Password) error {
	grant, _, err := s.validateLink(ctx, onetime.UndoEmailChange, token)
	if err != nil {
		return err
	}
	req.Tenant = grant.Tenant
	hash, err := s.hashChosen(ctx, req.Tenant, password)
	if err != nil {
		return err
	}
	if err := s.freeEmail(ctx, req, grant); err != nil {
		return err
	}
	rule := func(u user.User) ([]domain.Event, error) { return u.UndoEmailChange(linkOf(grant), hash) }
	c := s.addresses.EmailCommand(req.As(grant.UserID), command.UserRef{ID: grant.UserID}, rule)
	result, err := s.users.Execute(ctx, req.As(grant.UserID), c)
	if err != nil {
		return err
	}
	_ = s.limiter.Clear(ctx, s.accountFailures(req, tenant.Rate{}, grant.Email.Canonical())) // As after a reset.
	s.rememberAddress(ctx, req, userstream.Person{ID: grant.UserID, User: result.State})
	return nil
}

// freeEmail takes a link's address from anyone who has signed up with it since, unless they have verified it.
func (s *Service) freeEmail(ctx context.Context, req command.Request, grant onetime.Grant) error {
	holder, err := s.userByEmail(ctx, req.Tenant, grant.Email)
	if err != nil || !holder.Exists() || holder.ID == grant.UserID {
		return err
	}
	req = req.Step()
	req.Caller = domain.System
	yield := func(u user.User) ([]domain.Event, error) { return u.YieldEmail(grant.Email) }
	_, err = s.users.Execute(ctx, req, userstream.Command(req, command.UserRef{ID: holder.ID}, yield))
	return err
}
