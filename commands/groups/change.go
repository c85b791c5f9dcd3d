package groups

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// GroupReceipt is the result of a change to a team or a training group.
type GroupReceipt struct {
	command.Receipt
	ID    string
	Group group.Group
}

// Create opens a team or a training group. No append spans two streams, so creations that are under way together
// can each take the last place under group.MaxPerTenant.
func (s *Service) Create(
	ctx context.Context, req command.Request, kind group.Kind, details group.Patch,
) (GroupReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return GroupReceipt{}, err
	}
	count, err := s.directory.CountGroups(ctx, req.Tenant, kind)
	if err != nil {
		return GroupReceipt{}, err
	}
	id := aggregate.NewID(req)
	result, err := s.groups.Execute(ctx, req, aggregate.Command[group.Group]{
		Stream: streams.Group(req.Tenant, id), NewStream: true,
		Decide: func(g group.Group) ([]domain.Event, error) {
			if count >= group.MaxPerTenant { // Refused here, so that a repeat of the last creation still succeeds.
				return nil, group.ErrTooMany
			}
			return g.Create(kind, details)
		},
	})
	return GroupReceipt{Receipt: result.Receipt(), ID: id, Group: result.State}, err
}

// Patch merges a patch into a group.
func (s *Service) Patch(
	ctx context.Context, req command.Request, ref group.Ref, patch group.Patch,
) (GroupReceipt, error) {
	return s.changeGroup(ctx, req, ref, func(g group.Group) ([]domain.Event, error) { return g.Patch(ref.Kind, patch) })
}

// Delete ends a group and every membership of it.
func (s *Service) Delete(ctx context.Context, req command.Request, ref group.Ref) (GroupReceipt, error) {
	return s.changeGroup(ctx, req, ref, func(g group.Group) ([]domain.Event, error) { return g.Delete(ref.Kind) })
}

func (s *Service) changeGroup(
	ctx context.Context, req command.Request, ref group.Ref, rule func(group.Group) ([]domain.Event, error),
) (GroupReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return GroupReceipt{}, err
	}
	result, err := s.groups.Execute(ctx, req, aggregate.Command[group.Group]{
		Stream: streams.Group(req.Tenant, ref.ID),
		Decide: rule,
	})
	return GroupReceipt{Receipt: result.Receipt(), ID: ref.ID, Group: result.State}, err
}
