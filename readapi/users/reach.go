package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// ReachPerson is GetPerson that also lets managers and admins read the users of their organisation.
func (s *Service) ReachPerson(ctx context.Context, caller domain.Caller, tenantID, id string) (Person, error) {
	target, err := s.GetPerson(ctx, domain.System, tenantID, id)
	if err != nil && !errors.Is(err, user.ErrNotFound) {
		return Person{}, err
	}
	var me Person
	if caller.Kind == domain.ActorUser && caller.ID != id {
		if me, err = s.GetPerson(ctx, caller, tenantID, caller.ID); err != nil {
			return Person{}, err
		}
	}
	reach := user.AccessCheck{Caller: caller, Own: me.Athlete, Tenant: tenantID, TargetID: id, Target: target.User}
	if err := reach.Authorize(domain.ReadUsers); err != nil {
		return Person{}, err
	}
	return target, nil
}
