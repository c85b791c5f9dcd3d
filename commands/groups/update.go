package groups

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
)

// maxMemberWrites is how many members are changed at once, so that the log commits them in groups.
const maxMemberWrites = 64

// Update changes a group's details and its members, whom it names by id.
type Update struct {
	Details     group.Patch
	Add, Remove []string
}

// Update changes nothing unless everyone can be added. No append spans two streams, so after any other error
// a part may be stored, and the update is safe to repeat.
func (s *Service) Update(ctx context.Context, req command.Request, ref group.Ref, u Update) (GroupReceipt, error) {
	joins, err := s.planJoins(ctx, req, ref.ID, u.Add)
	if err != nil {
		return GroupReceipt{}, err
	}
	changed, err := s.Patch(ctx, req, ref, u.Details)
	if err != nil {
		return GroupReceipt{}, err
	}
	leave := func(u user.User) ([]domain.Event, error) { return u.LeaveGroup(ref.ID) }
	var changes []memberChange
	for _, id := range u.Remove {
		changes = append(changes, memberChange{id, leave})
	}
	return changed, s.changeMembers(ctx, req, append(changes, joins...))
}

// CreateWithMembers is Create and Update in one.
func (s *Service) CreateWithMembers(
	ctx context.Context, req command.Request, kind group.Kind, details group.Patch, members []string,
) (GroupReceipt, error) {
	if _, err := s.planJoins(ctx, req, "", members); err != nil {
		return GroupReceipt{}, err
	}
	created, err := s.Create(ctx, req, kind, details)
	if err != nil || len(members) == 0 {
		return created, err
	}
	return s.Update(ctx, req.Step(), group.Ref{Kind: kind, ID: created.ID}, Update{Add: members})
}

type memberChange struct {
	userID string
	rule   userstream.Rule
}

// planJoins checks that each user can join a group, and returns the changes that add them.
func (s *Service) planJoins(ctx context.Context, req command.Request, groupID string, ids []string) ([]memberChange, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return nil, err
	}
	joins := make([]memberChange, len(ids))
	err := inParallel(ctx, len(ids), func(ctx context.Context, i int) error {
		p, err := s.users.Get(ctx, req.Tenant, ids[i])
		var deleted []string
		if err == nil && len(p.Groups) >= user.MaxGroups {
			deleted, err = s.deletedGroups(ctx, req.Tenant, p.User)
		}
		if err != nil {
			return err
		}
		joins[i] = memberChange{ids[i], func(u user.User) ([]domain.Event, error) { return u.JoinGroup(groupID, deleted) }}
		if _, refusal := joins[i].rule(p.User); refusal != nil {
			return domain.Invalid("members", fmt.Sprintf("cannot hold %.140q: %v", ids[i], refusal))
		}
		return nil
	})
	return joins, err
}

// changeMembers passes over users who do not exist, as they are in no group.
func (s *Service) changeMembers(ctx context.Context, req command.Request, changes []memberChange) error {
	return inParallel(ctx, len(changes), func(ctx context.Context, i int) error {
		member := command.UserRef{ID: changes[i].userID}
		_, err := s.users.Change(ctx, req.Step(), member, userstream.PartnersOnly, changes[i].rule)
		if errors.Is(err, user.ErrNotFound) {
			return nil
		}
		return err
	})
}

func inParallel(ctx context.Context, n int, work func(ctx context.Context, i int) error) error {
	tasks, taskCtx := errgroup.WithContext(ctx)
	tasks.SetLimit(maxMemberWrites)
	for i := range n {
		tasks.Go(func() error { return work(taskCtx, i) })
	}
	return tasks.Wait()
}
