package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// AddMember puts a user into a group. If the group is deleted meanwhile, the membership never shows.
func (s *Service) AddMember(ctx context.Context, req Request, to group.Ref, member UserRef) (UserReceipt, error) {
	var deleted []string
	join := func(u user.User) ([]domain.Event, error) { return u.JoinGroup(to.ID, deleted) }
	result, err := s.changeMember(ctx, req, to, member, join)
	if !errors.Is(err, user.ErrTooManyGroups) {
		return result, err
	}
	// Deleting a group writes nothing to its members' streams, so some of the user's may be gone.
	for _, id := range result.User.Groups {
		g, err := s.groups.load(ctx, streams.Group(req.Tenant, id))
		if err != nil {
			return UserReceipt{}, err
		}
		if g.Deleted {
			deleted = append(deleted, id)
		}
	}
	return s.changeMember(ctx, req, to, member, join)
}

// RemoveMember takes a user out of a group.
func (s *Service) RemoveMember(ctx context.Context, req Request, from group.Ref, member UserRef) (UserReceipt, error) {
	return s.changeMember(ctx, req, from, member, func(u user.User) ([]domain.Event, error) { return u.LeaveGroup(from.ID) })
}

func (s *Service) changeMember(
	ctx context.Context, req Request, of group.Ref, member UserRef, rule func(user.User) ([]domain.Event, error),
) (UserReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return UserReceipt{}, err
	}
	switch g, err := s.groups.load(ctx, streams.Group(req.Tenant, of.ID)); {
	case err != nil:
		return UserReceipt{}, err
	case !g.Is(of.Kind) && req.Operation.Repeated: // An earlier attempt may have succeeded while the group was there.
		rule = func(user.User) ([]domain.Event, error) { return nil, of.Kind.NotFound() }
	case !g.Is(of.Kind):
		return UserReceipt{}, of.Kind.NotFound()
	}
	return userReceipt(s.changeUser(ctx, req, member, partnersOnly, rule))
}
