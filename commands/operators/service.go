// Package operators adds, changes and removes operators, by the commands that act on any user.
package operators

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
}

// Service runs the commands of this package.
type Service struct {
	users     *users.Service
	signIn    *signin.Service
	directory Directory
}

// New returns a Service.
func New(users *users.Service, signIn *signin.Service, directory Directory) *Service {
	return &Service{users: users, signIn: signIn, directory: directory}
}

// Result is an operator after a command.
type Result struct {
	command.Receipt
	ID   string
	User user.User
}

// Add creates an operator, and mails them a link to set their password.
func (s *Service) Add(ctx context.Context, req command.Request, n operator.New) (Result, error) {
	req.Tenant = domain.OperatorsTenant
	if err := s.checkPatch(ctx, req, n.Access); err != nil {
		return Result{}, err
	}
	attributes := freeform.Object{}.Merge(n.Access.Attributes())
	created, err := s.users.Create(ctx, req, users.NewUser{
		Email: n.Email, PersonalInfo: n.PersonalInfo(), Attributes: attributes, Invite: true,
	})
	return Result{Receipt: created.Receipt, ID: created.ID, User: created.User}, reworded(err)
}

// Change gives an operator another role or other tenants, from their next request on.
func (s *Service) Change(ctx context.Context, req command.Request, id string, patch operator.Patch) (Result, error) {
	req.Tenant = domain.OperatorsTenant
	if err := s.checkPatch(ctx, req, patch); err != nil {
		return Result{}, err
	}
	changed, err := s.users.Patch(ctx, req, command.UserRef{ID: id}, user.Patch{Attributes: domain.Set(patch.Attributes())})
	return Result{Receipt: changed.Receipt, ID: id, User: changed.User}, reworded(err)
}

// ResetFactors signs an operator out, and has them enrol a second factor at their next sign-in.
func (s *Service) ResetFactors(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	req.Tenant = domain.OperatorsTenant
	receipt, err := s.signIn.ResetFactors(ctx, req, id)
	return receipt, reworded(err)
}

// Remove ends an operator's sign-ins. It keeps their name and email for history, until Erase.
func (s *Service) Remove(ctx context.Context, req command.Request, id string) (command.Receipt, error) {
	req.Tenant = domain.OperatorsTenant
	receipt, err := s.users.Delete(ctx, req, command.UserRef{ID: id}, false)
	return receipt, reworded(err)
}

// Erase destroys what is kept of a removed operator.
func (s *Service) Erase(ctx context.Context, req command.Request, id string) error {
	req.Tenant = domain.OperatorsTenant
	_, err := s.users.Delete(ctx, req, command.UserRef{ID: id}, true)
	return reworded(err)
}

// checkPatch refuses a client that does not exist, as a slip would give access to whichever gets that id later.
func (s *Service) checkPatch(ctx context.Context, req command.Request, patch operator.Patch) error {
	if err := req.Caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return err
	}
	if patch.Role.Removes() {
		return domain.Invalid("role", "cannot be removed")
	}
	for _, id := range patch.Tenants.Value() {
		switch _, err := s.directory.Settings(ctx, id); {
		case errors.Is(err, tenant.ErrNotFound):
			return domain.Invalid("clients", fmt.Sprintf("holds %q, which is no client's id", id))
		case errors.Is(err, tenant.ErrDeleted):
			return domain.Invalid("clients", fmt.Sprintf("holds %q, which has been deleted", id))
		case err != nil && !errors.Is(err, tenant.ErrSuspended):
			return err
		}
	}
	return nil
}

func reworded(err error) error {
	switch {
	case errors.Is(err, user.ErrNotFound):
		return operator.ErrNotFound
	case errors.Is(err, user.ErrEmailTaken):
		return operator.ErrExists
	}
	return err
}
