package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// GrantAccess gives a user, or the members of a shared account, a role on an account. Granting again changes the role.
func (s *Service) GrantAccess(ctx context.Context, req Request, id, granteeID string, role domain.Role) (AccountReceipt, error) {
	ref, err := s.authorizeAccount(ctx, req, id, domain.RoleOwner)
	if err != nil {
		return AccountReceipt{}, err
	}
	grantee, err := s.findAccount(ctx, req.Tenant, granteeID)
	switch {
	case errors.Is(err, account.ErrNotFound):
		return AccountReceipt{}, account.ErrNoGrantee
	case err != nil:
		return AccountReceipt{}, err
	case grantee == ref && ref.Shared:
		return AccountReceipt{}, domain.Invalid("granteeId", "cannot be the account itself")
	}
	for {
		if result, err := s.noteAndGrant(ctx, req, ref, grantee, role); !errors.Is(err, account.ErrOvertaken) {
			return result, err
		}
	}
}

func (s *Service) noteAndGrant(ctx context.Context, req Request, ref, grantee account.Ref, role domain.Role) (AccountReceipt, error) {
	before, err := s.loadAccount(ctx, req.Tenant, ref)
	if err == nil && !grantee.Shared && grantee != ref {
		err = s.noteGrant(ctx, req, ref, grantee.ID)
	}
	if err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnAccount(ctx, req, ref, func(a account.Account) ([]domain.Event, error) {
		if err := a.CheckOwner(req.actingUser()); err != nil {
			return nil, err
		}
		return a.Grant(grantee, role, before.Departures)
	})
}

// noteGrant records on a user's stream that an account is about to give them a role, so that their deletion finds it.
func (s *Service) noteGrant(ctx context.Context, req Request, by account.Ref, userID string) error {
	if !user.ValidID(userID) {
		return account.ErrNoGrantee
	}
	_, err := s.runOnAccount(ctx, req.step(), account.Ref{ID: userID}, func(a account.Account) ([]domain.Event, error) { return a.Note(by) })
	if errors.Is(err, account.ErrNotFound) {
		return account.ErrNoGrantee
	}
	return err
}
