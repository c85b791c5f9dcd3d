package commands

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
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

type userRule func(user.User) ([]domain.Event, error)

// changeUser applies a rule to an existing user.
func (s *Service) changeUser(ctx context.Context, req Request, ref UserRef, who audience, rule userRule) (outcome[user.User], error) {
	if err := req.checkTarget(ref, who); err != nil {
		return outcome[user.User]{}, err
	}
	return s.users.execute(ctx, req, userCommand(req, ref, rule))
}

// checkTarget refuses a caller who may not change a user, and an id that no user can have.
func (req Request) checkTarget(ref UserRef, who audience) error {
	if who == partnersOnly || !req.Caller.Is(req.Tenant, ref.ID) {
		if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
			return err
		}
	}
	if !user.ValidID(ref.ID) {
		return user.ErrNotFound
	}
	return nil
}

// userCommand holds a rule to the revisions that ref allows. Of users who change themselves, it checks the sign-in again:
// a request that was admitted before a reset, or before the email was proven, must plant nothing after it.
func userCommand(req Request, ref UserRef, rule userRule) command[user.User] {
	return command[user.User]{
		stream: streams.User(req.Tenant, ref.ID), claimed: user.ErrEmailTaken,
		decide: func(u user.User) ([]domain.Event, error) {
			switch c := req.Caller; {
			case !u.Exists():
			case c.Session != "" && c.Is(req.Tenant, ref.ID) && !u.Admits(c.Session, c.SessionRevision):
				return nil, session.ErrOver
			case ref.IfRevision != nil && !slices.Contains(ref.IfRevision, u.Revision):
				return nil, errStale
			}
			return rule(u)
		},
	}
}

func userReceipt(result outcome[user.User], err error) (UserReceipt, error) {
	return UserReceipt{Receipt: result.receipt(), User: result.state}, err
}
