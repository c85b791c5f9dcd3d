package commands

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/idempotency"
	"github.com/rollbook/rollbook/internal/streams"
)

// AccountReceipt is the result of a change to an account.
type AccountReceipt struct {
	Receipt
	ID      string
	Account account.Account
	Time    time.Time
}

type accountRule func(account.Account) ([]domain.Event, error)

// findAccount finds which sort of stream holds an account.
func (s *Service) findAccount(ctx context.Context, tenantID, id string) (account.Ref, error) {
	if !user.ValidID(id) {
		return account.Ref{}, account.ErrNotFound
	}
	for _, ref := range []account.Ref{{ID: id}, {ID: id, Shared: true}} {
		if a, err := s.loadAccount(ctx, tenantID, ref); err != nil || a.Exists() {
			return ref, err
		}
	}
	return account.Ref{}, account.ErrNotFound
}

func (s *Service) loadAccount(ctx context.Context, tenantID string, ref account.Ref) (account.Account, error) {
	if ref.Shared {
		return s.accounts.load(ctx, streams.Account(tenantID, ref.ID))
	}
	holder, err := s.loadUser(ctx, tenantID, ref.ID)
	return holder.OwnAccount(ref.ID), err
}

// authorizeAccount finds the account that a caller with at least a role, or a partner, is to change.
func (s *Service) authorizeAccount(ctx context.Context, req Request, id string, least domain.Role) (account.Ref, error) {
	if err := req.Caller.AuthorizeAccount(domain.WriteUsers, req.Tenant, id, least); err != nil {
		return account.Ref{}, err
	}
	return s.findAccount(ctx, req.Tenant, id)
}

// changeAccount applies a rule to an existing account.
func (s *Service) changeAccount(ctx context.Context, req Request, id string, least domain.Role, rule accountRule) (AccountReceipt, error) {
	ref, err := s.authorizeAccount(ctx, req, id, least)
	if err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnAccount(ctx, req, ref, rule)
}

// runOnAccount applies a rule in whichever stream holds an account. It authorises nobody.
func (s *Service) runOnAccount(ctx context.Context, req Request, ref account.Ref, rule accountRule) (AccountReceipt, error) {
	if !ref.Shared {
		return s.runOnHolder(ctx, req, ref.ID, func(u user.User) ([]domain.Event, error) { return rule(u.OwnAccount(ref.ID)) })
	}
	result, err := s.accounts.execute(ctx, req, command[account.Account]{stream: streams.Account(req.Tenant, ref.ID), decide: rule})
	return AccountReceipt{Receipt: result.receipt(), ID: ref.ID, Account: result.state, Time: result.time}, err
}

// runOnHolder is runOnAccount for a rule that needs the whole user whose account it is.
func (s *Service) runOnHolder(ctx context.Context, req Request, id string, rule func(user.User) ([]domain.Event, error)) (AccountReceipt, error) {
	result, err := s.users.execute(ctx, req, command[user.User]{
		stream: streams.User(req.Tenant, id), claimed: user.ErrEmailTaken,
		decide: func(u user.User) ([]domain.Event, error) {
			switch c := req.Caller; {
			case !u.Exists():
				return nil, account.ErrNotFound
			case c.Is(req.Tenant, id) && !u.Admits(c.Session, c.SessionRevision):
				// A request that was admitted before the email was proven must not plant a grant after it.
				return nil, session.ErrOver
			}
			return rule(u)
		},
	})
	return AccountReceipt{Receipt: result.receipt(), ID: id, Account: result.state.OwnAccount(id), Time: result.time}, err
}

// step returns the request for a step that is safe to repeat, so that only the deciding one records the operation.
func (req Request) step() Request {
	req.Operation = idempotency.NewOperation()
	return req
}

// actingUser returns the id of a user who acts by their role on an account, or nothing for anyone else.
func (req Request) actingUser() string {
	if req.Caller.Kind == domain.ActorUser && req.Caller.Acting.Account != "" {
		return req.Caller.ID
	}
	return ""
}
