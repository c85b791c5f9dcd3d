package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// DeleteUser ends a user and their sign-ins and grants, and frees their email. With erase, their personal data
// is destroyed by the time it returns.
func (s *Service) DeleteUser(ctx context.Context, req Request, ref UserRef, erase bool) (Receipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return Receipt{}, err
	}
	if !user.ValidID(ref.ID) {
		return Receipt{}, user.ErrNotFound
	}
	result, err := s.endUser(ctx, req, ref, func(u user.User) ([]domain.Event, error) { return u.Delete(erase) })
	if errors.Is(err, user.ErrMustLeave) {
		return s.leave(ctx, req, ref, result.state.Account.Noted, erase)
	}
	return result.receipt(), err
}

// endUser applies a rule that deletes a user. If it will, what was sent to their address before that was theirs
// is dealt with first: an erasure finds things by their owner, and by then the address is no longer known.
func (s *Service) endUser(ctx context.Context, req Request, ref UserRef, rule userRule) (outcome[user.User], error) {
	c := userCommand(req, ref, rule)
	c.prepare = func(ctx context.Context, u user.User) error {
		if u.Email == "" {
			return nil
		}
		if err := s.onetime.Drop(ctx, onetime.VerifyEmail, req.Tenant, u.Email); err != nil {
			return err
		}
		return s.post.Adopt(ctx, req.Tenant, u.Email, c.stream.String())
	}
	return s.users.execute(ctx, req, c)
}
