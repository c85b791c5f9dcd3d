package names

import (
	"context"

	"github.com/rollbook/rollbook/domain"
)

// Label adds an operator's email to their name: operators choose their own names, but not their emails.
func (p Party) Label() string {
	if p.Kind == Operator && p.Email != "" && p.Email != p.Name {
		return p.Name + " (" + p.Email + ")"
	}
	return p.Name
}

// OperatorLabels returns the Label of each operator among the actors of some history.
// One who has been erased has none.
func (s *Service) OperatorLabels(ctx context.Context, actors []domain.Actor) (map[domain.Actor]string, error) {
	var ids []string
	for _, actor := range actors {
		if actor.Kind == domain.ActorOperator {
			ids = append(ids, actor.ID)
		}
	}
	labels := map[domain.Actor]string{}
	if len(ids) == 0 {
		return labels, nil
	}
	found, err := s.operators(ctx, ids)
	for _, p := range found {
		labels[domain.Actor{Kind: domain.ActorOperator, ID: p.ID}] = p.Label()
	}
	return labels, err
}
