// Package operators reads the operators. Nothing is cached, so a change holds at once on every instance.
package operators

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Service runs the queries.
type Service struct {
	lookups *pg.Pipeline
	users   *users.Service
}

// New returns a Service.
func New(lookups *pg.Pipeline, users *users.Service) *Service {
	return &Service{lookups: lookups, users: users}
}

// Caller returns an operator who has signed in as the caller of their request.
func (s *Service) Caller(ctx context.Context, id string) (domain.Caller, error) {
	u, err := s.user(ctx, domain.System, id)
	if err != nil {
		return domain.Caller{}, err
	}
	return operator.Of(u).Caller(id), nil
}

// Get returns one operator.
func (s *Service) Get(ctx context.Context, caller domain.Caller, id string) (views.Operator, error) {
	u, err := s.user(ctx, caller, id)
	return views.NewOperator(id, u), err
}

func (s *Service) user(ctx context.Context, caller domain.Caller, id string) (user.User, error) {
	person, err := s.users.GetPerson(ctx, caller, domain.OperatorsTenant, id)
	if errors.Is(err, user.ErrNotFound) {
		err = operator.ErrNotFound
	}
	return person.User, err
}

// List returns all operators, by email.
func (s *Service) List(ctx context.Context, caller domain.Caller) ([]views.Operator, error) {
	if err := caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return nil, err
	}
	const query = `SELECT id, document, private, revision FROM rollbook_users.users WHERE tenant = $1 ORDER BY email_key`
	found, err := pg.Lookup(ctx, s.lookups, query, []any{domain.OperatorsTenant},
		func(from pgx.CollectableRow) (views.Operator, error) {
			var id string
			var row usermodel.Row
			if err := from.Scan(&id, &row.Document, &row.Private, &row.Revision); err != nil {
				return views.Operator{}, err
			}
			u, err := row.State()
			return views.NewOperator(id, u), err
		})
	if err != nil {
		return nil, fmt.Errorf("list operators: %w", err)
	}
	return append([]views.Operator{}, found...), nil
}

// RemovedBefore returns the ids of the operators who were removed before a time, and are not yet erased.
func (s *Service) RemovedBefore(ctx context.Context, before time.Time) ([]string, error) {
	ids, err := pg.Lookup(ctx, s.lookups, `SELECT id FROM rollbook_users.deleted_users WHERE tenant = $1 AND deleted_at < $2`,
		[]any{domain.OperatorsTenant, before}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list removed operators: %w", err)
	}
	return ids, nil
}
