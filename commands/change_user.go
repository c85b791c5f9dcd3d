package commands

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/streams"
)

var errStale = domain.Errorf(domain.CodeStale, "the user has changed since you read it")

// UserRef names the user that a command is for.
type UserRef struct {
	ID string
	// IfRevision, unless nil, refuses the command for a user whose revision is not listed.
	IfRevision []int64
}

// UserReceipt is the result of a change to a user.
type UserReceipt struct {
	Receipt
	User user.User
}

// audience says who may run a command on a user.
type audience int

const (
	partnersOnly audience = iota
	selfService           // partners, and the user themself
)

// changeUser applies a rule to an existing user.
func (s *Service) changeUser(
	ctx context.Context, req Request, ref UserRef, who audience, rule func(user.User) ([]domain.Event, error),
) (outcome[user.User], error) {
	if who == partnersOnly || !req.Caller.Is(req.Tenant, ref.ID) {
		if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
			return outcome[user.User]{}, err
		}
	}
	if !user.ValidID(ref.ID) {
		return outcome[user.User]{}, user.ErrNotFound
	}
	return s.users.execute(ctx, req, command[user.User]{
		stream: streams.User(req.Tenant, ref.ID), claimed: user.ErrEmailTaken,
		decide: func(u user.User) ([]domain.Event, error) {
			if u.Exists() && ref.IfRevision != nil && !slices.Contains(ref.IfRevision, u.Revision) {
				return nil, errStale
			}
			return rule(u)
		},
	})
}

func userReceipt(result outcome[user.User], err error) (UserReceipt, error) {
	return UserReceipt{Receipt: result.receipt(), User: result.state}, err
}
