package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// GroupReceipt is the result of a change to a team or a training group.
type GroupReceipt struct {
	Receipt
	ID    string
	Group group.Group
}

// CreateGroup opens a team or a training group.
func (s *Service) CreateGroup(ctx context.Context, req Request, kind group.Kind, details group.Patch) (GroupReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return GroupReceipt{}, err
	}
	id := s.groups.newID(req, streams.KindGroup)
	result, err := s.groups.execute(ctx, req, command[group.Group]{
		stream: streams.Group(req.Tenant, id), opens: true,
		decide: func(g group.Group) ([]domain.Event, error) { return g.Create(kind, details) },
	})
	return GroupReceipt{Receipt: result.receipt(), ID: id, Group: result.state}, err
}

// PatchGroup merges a patch into a group.
func (s *Service) PatchGroup(ctx context.Context, req Request, ref group.Ref, patch group.Patch) (GroupReceipt, error) {
	return s.changeGroup(ctx, req, ref, func(g group.Group) ([]domain.Event, error) { return g.Patch(ref.Kind, patch) })
}

// DeleteGroup ends a group and every membership of it.
func (s *Service) DeleteGroup(ctx context.Context, req Request, ref group.Ref) (GroupReceipt, error) {
	return s.changeGroup(ctx, req, ref, func(g group.Group) ([]domain.Event, error) { return g.Delete(ref.Kind) })
}

func (s *Service) changeGroup(
	ctx context.Context, req Request, ref group.Ref, rule func(group.Group) ([]domain.Event, error),
) (GroupReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return GroupReceipt{}, err
	}
	result, err := s.groups.execute(ctx, req, command[group.Group]{stream: streams.Group(req.Tenant, ref.ID), decide: rule})
	return GroupReceipt{Receipt: result.receipt(), ID: ref.ID, Group: result.state}, err
}
