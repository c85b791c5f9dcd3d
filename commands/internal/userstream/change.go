package userstream

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ErrStale refuses a command whose caller read another revision.
var ErrStale = domain.Errorf(domain.CodeStale, "the user has changed since you read it")

// Audience says who may run a command on a user.
type Audience int

// The audiences.
const (
	PartnersOnly Audience = iota
	SelfService           // partners, and the user themself
)

// Rule decides on a user's state.
type Rule func(user.User) ([]domain.Event, error)

// Change applies a rule to an existing user.
func (r Repository) Change(
	ctx context.Context, req command.Request, ref command.UserRef, who Audience, rule Rule,
) (aggregate.Outcome[user.User], error) {
	if err := CheckTarget(req, ref, who); err != nil {
		return aggregate.Outcome[user.User]{}, err
	}
	return r.Execute(ctx, req, Command(req, ref, rule))
}

// CheckTarget refuses a caller who may not change a user, and an id that no user can have.
func CheckTarget(req command.Request, ref command.UserRef, who Audience) error {
	if who == PartnersOnly || !req.Caller.Is(req.Tenant, ref.ID) {
		if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
			return err
		}
	}
	if !user.ValidID(ref.ID) {
		return user.ErrNotFound
	}
	return nil
}

// Command applies a rule only at the revisions that ref allows. For users who change themselves it checks the session
// again: a request that was authenticated before a reset or a takeover must change nothing after it.
func Command(req command.Request, ref command.UserRef, rule Rule) aggregate.Command[user.User] {
	return aggregate.Command[user.User]{
		Stream: streams.User(req.Tenant, ref.ID), Claimed: unique.UserRefusal,
		Decide: func(u user.User) ([]domain.Event, error) {
			switch c := req.Caller; {
			case !u.Exists():
			case c.Session != "" && c.Is(req.Tenant, ref.ID) && !u.AcceptsSession(c.Session, c.SessionRevision):
				return nil, session.ErrOver
			case ref.IfRevision != nil && !slices.Contains(ref.IfRevision, u.Revision):
				return nil, ErrStale
			}
			return rule(u)
		},
	}
}

// Result turns a command's outcome into what its caller gets.
func Result(result aggregate.Outcome[user.User], err error) (command.UserReceipt, error) {
	return command.UserReceipt{Receipt: result.Receipt(), User: result.State}, err
}
