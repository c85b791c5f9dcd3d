package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// DeleteUser ends a user and frees their email. With erase, their personal data is destroyed by the time it returns.
func (s *Service) DeleteUser(ctx context.Context, req Request, ref UserRef, erase bool) (Receipt, error) {
	result, err := s.changeUser(ctx, req, ref, func(u user.User) ([]domain.Event, error) { return u.Delete(erase) })
	return result.receipt(), err
}
