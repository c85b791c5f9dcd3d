package accounts

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// grantRate bounds the grants that one user gives, on all their accounts together.
var (
	grantRate     = tenant.Rate{Most: 1000, Window: time.Hour}
	grantsCounted = fmt.Sprintf("grants (a user may give %d an hour)", grantRate.Most)
)

// GrantAccess gives a user, or the members of a shared account, a role on an account. Granting again changes the role.
func (s *Service) GrantAccess(
	ctx context.Context, req command.Request, id, granteeID string, role domain.Role,
) (AccountReceipt, error) {
	return s.grant(ctx, req, id, granteeID, role, account.Account.Grant)
}

// GrantFirstAccess is GrantAccess that refuses to change a role.
func (s *Service) GrantFirstAccess(
	ctx context.Context, req command.Request, id, granteeID string, role domain.Role,
) (AccountReceipt, error) {
	return s.grant(ctx, req, id, granteeID, role, account.Account.GrantFirst)
}

type grantRule func(a account.Account, grantee account.Ref, role domain.Role, departures int64) ([]domain.Event, error)

func (s *Service) grant(
	ctx context.Context, req command.Request, id, granteeID string, role domain.Role, rule grantRule,
) (AccountReceipt, error) {
	if err := authorizeAccount(req, id, domain.RoleOwner); err != nil {
		return AccountReceipt{}, err
	}
	if giver := limitedUser(req); giver != "" {
		if err := s.limiter.Take(ctx, s.limiter.Limit(req, grantRate, grantsCounted, giver)); err != nil {
			return AccountReceipt{}, err
		}
	}
	for {
		result, err := s.noteAndGrant(ctx, req, id, granteeID, role, rule)
		if !errors.Is(err, account.ErrGrantRaced) {
			return result, err
		}
	}
}

// noteAndGrant looks at the account both before and after the note, to see whether a deletion came between.
func (s *Service) noteAndGrant(
	ctx context.Context, req command.Request, id, granteeID string, role domain.Role, rule grantRule,
) (AccountReceipt, error) {
	ref, before, err := s.findAccount(ctx, req.Tenant, id)
	if errors.Is(err, account.ErrNotFound) && user.ValidID(id) {
		// The account may have belonged to a user who was deleted.
		return s.refuseOnAccount(ctx, req, account.Ref{ID: id}, err)
	}
	if err != nil {
		return AccountReceipt{}, err
	}
	grantee, err := s.prepareGrantee(ctx, req, ref, granteeID)
	if err != nil {
		return s.refuseOnAccount(ctx, req, ref, err)
	}
	return s.runOnAccount(ctx, req, ref, func(a account.Account) ([]domain.Event, error) {
		if err := a.CheckOwner(actingUser(req)); err != nil {
			return nil, err
		}
		return rule(a, grantee, role, before.Departures)
	})
}

// prepareGrantee finds whom an account is about to give a role, and notes the grant if that is another user.
func (s *Service) prepareGrantee(
	ctx context.Context, req command.Request, by account.Ref, id string,
) (account.Ref, error) {
	switch {
	case id == by.ID && by.Shared:
		return by, domain.Invalid("granteeId", "cannot be the account itself")
	case id == by.ID:
		return by, nil
	}
	if err := s.noteGrant(ctx, req, by, id); !errors.Is(err, account.ErrNoGrantee) || !user.ValidID(id) {
		return account.Ref{ID: id}, err
	}
	shared := account.Ref{ID: id, Shared: true}
	a, err := s.loadAccount(ctx, req.Tenant, shared)
	if err == nil && !a.Exists() {
		err = account.ErrNoGrantee
	}
	return shared, err
}

// noteGrant records on a user's stream that an account is about to give them a role, so that their deletion finds it.
func (s *Service) noteGrant(ctx context.Context, req command.Request, by account.Ref, userID string) error {
	if !user.ValidID(userID) {
		return account.ErrNoGrantee
	}
	note := func(a account.Account) ([]domain.Event, error) { return a.NoteGrant(by, limitedUser(req)) }
	for {
		_, err := s.runOnAccount(ctx, req.Step(), account.Ref{ID: userID}, note)
		switch {
		case errors.Is(err, account.ErrNotFound):
			return account.ErrNoGrantee
		case !errors.Is(err, account.ErrGranteeLeaving) || !req.Operation.Repeated:
			return err
		}
		// An earlier attempt may still be on its way to the account, and only the deletion's mark stops it.
		if err := s.ResumeLeaving(ctx, req.Tenant, userID, ""); err != nil {
			return err
		}
	}
}

// limitedUser returns the id of a caller who is a user without a partner's powers, or nothing.
func limitedUser(req command.Request) string {
	if req.Caller.Kind == domain.ActorUser && req.Caller.Authorize(domain.WriteUsers, req.Tenant) != nil {
		return req.Caller.ID
	}
	return ""
}
