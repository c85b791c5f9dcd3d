package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/onetime"
	"github.com/rollbook/rollbook/internal/streams"
)

// DeleteUser ends a user and their sign-ins and grants, and frees their email. With erase, their personal data
// is destroyed by the time it returns.
func (s *Service) DeleteUser(ctx context.Context, req Request, ref UserRef, erase bool) (Receipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return Receipt{}, err
	}
	p, err := s.loadUser(ctx, req.Tenant, ref.ID)
	if err == nil && p.Email != "" {
		err = s.adoptMail(ctx, req.Tenant, p)
	}
	if err != nil {
		return Receipt{}, err
	}
	result, err := s.changeUser(ctx, req, ref, partnersOnly, func(u user.User) ([]domain.Event, error) { return u.Delete(erase) })
	if errors.Is(err, user.ErrMustLeave) {
		return s.leave(ctx, req, ref, result.state.Account.Noted, erase)
	}
	return result.receipt(), err
}

// adoptMail deals with what was sent to a user's address before it was theirs. An erasure finds
// things by their owner, and by then the address is no longer known.
func (s *Service) adoptMail(ctx context.Context, tenantID string, p person) error {
	if err := s.onetime.Drop(ctx, onetime.VerifyEmail, tenantID, p.Email); err != nil {
		return err
	}
	return s.post.Adopt(ctx, tenantID, p.Email, streams.User(tenantID, p.id).String())
}
