package groups

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// AddMember puts a user into a group. If the group is deleted meanwhile, the membership never shows.
func (s *Service) AddMember(
	ctx context.Context, req command.Request, to group.Ref, member command.UserRef,
) (command.UserReceipt, error) {
	var deleted []string
	join := func(u user.User) ([]domain.Event, error) { return u.JoinGroup(to.ID, deleted) }
	result, err := s.changeMember(ctx, req, to, member, join)
	if !errors.Is(err, user.ErrTooManyGroups) {
		return result, err
	}
	if deleted, err = s.deletedGroups(ctx, req.Tenant, result.User); err != nil {
		return command.UserReceipt{}, err
	}
	return s.changeMember(ctx, req, to, member, join)
}

// deletedGroups returns those of a user's groups that are gone. Deleting a group writes nothing to its members' streams.
func (s *Service) deletedGroups(ctx context.Context, tenantID string, u user.User) (deleted []string, _ error) {
	for _, id := range u.Groups {
		g, err := s.groups.Load(ctx, streams.Group(tenantID, id))
		if err != nil {
			return nil, err
		}
		if g.Deleted {
			deleted = append(deleted, id)
		}
	}
	return deleted, nil
}

// RemoveMember takes a user out of a group.
func (s *Service) RemoveMember(
	ctx context.Context, req command.Request, from group.Ref, member command.UserRef,
) (command.UserReceipt, error) {
	return s.changeMember(ctx, req, from, member, func(u user.User) ([]domain.Event, error) {
		return u.LeaveGroup(from.ID)
	})
}

func (s *Service) changeMember(
	ctx context.Context,
	req command.Request,
	of group.Ref,
	member command.UserRef,
	rule func(user.User) ([]domain.Event, error),
) (command.UserReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return command.UserReceipt{}, err
	}
	switch g, err := s.groups.Load(ctx, streams.Group(req.Tenant, of.ID)); {
	case err != nil:
		return command.UserReceipt{}, err
	case !g.Is(of.Kind) && req.Operation.Repeated: // An earlier attempt may have succeeded while the group was there.
		rule = func(user.User) ([]domain.Event, error) { return nil, of.Kind.NotFound() }
	case !g.Is(of.Kind):
		return command.UserReceipt{}, of.Kind.NotFound()
	}
	return userstream.Result(s.users.Change(ctx, req, member, userstream.PartnersOnly, rule))
}
