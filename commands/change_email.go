package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
)

// emailCommand is userCommand for a rule that may change the user's email. Mail and links that were sent to the present
// address before it was theirs become theirs first: an erasure finds things by their owner, and knows no former address.
func (s *Service) emailCommand(req Request, ref UserRef, rule userRule) command[user.User] {
	c := userCommand(req, ref, rule)
	c.prepare = func(ctx context.Context, u user.User) error {
		if u.Email == "" {
			return nil
		}
		if err := s.onetime.Adopt(ctx, req.Tenant, u.Email, c.stream.String()); err != nil {
			return err
		}
		return s.post.Adopt(ctx, req.Tenant, u.Email, c.stream.String())
	}
	return c
}
