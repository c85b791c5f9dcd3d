package accounts

import (
	"context"
	"errors"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// AccountReceipt is the result of a change to an account.
type AccountReceipt struct {
	command.Receipt
	ID      string
	Account account.Account
	Time    time.Time
}

type accountRule func(account.Account) ([]domain.Event, error)

// findAccount returns an account, and which sort of stream holds it.
func (s *Service) findAccount(ctx context.Context, tenantID, id string) (account.Ref, account.Account, error) {
	if user.ValidID(id) {
		for _, ref := range []account.Ref{{ID: id}, {ID: id, Shared: true}} {
			if a, err := s.loadAccount(ctx, tenantID, ref); err != nil || a.Exists() {
				return ref, a, err
			}
		}
	}
	return account.Ref{}, account.Account{}, account.ErrNotFound
}

func (s *Service) loadAccount(ctx context.Context, tenantID string, ref account.Ref) (account.Account, error) {
	if ref.Shared {
		return s.accounts.Load(ctx, streams.Account(tenantID, ref.ID))
	}
	holder, err := s.users.Get(ctx, tenantID, ref.ID)
	return holder.OwnAccount(ref.ID), err
}

// authorizeAccount allows a partner, or a caller with at least a role on an account.
func authorizeAccount(req command.Request, id string, minRole domain.Role) error {
	return req.Caller.AuthorizeAccount(domain.WriteUsers, req.Tenant, id, minRole)
}

// changeAccount applies a rule to an existing account.
func (s *Service) changeAccount(
	ctx context.Context, req command.Request, id string, minRole domain.Role, rule accountRule,
) (AccountReceipt, error) {
	if err := authorizeAccount(req, id, minRole); err != nil {
		return AccountReceipt{}, err
	}
	return s.runOnEither(ctx, req, id, rule.forHolder(id), rule)
}

func (rule accountRule) forHolder(id string) userstream.Rule {
	return func(u user.User) ([]domain.Event, error) { return rule(u.OwnAccount(id)) }
}

// runOnEither applies one rule if an account is a person's, and another if it is shared.
// It finds out by trying, as looking first would read the stream twice.
func (s *Service) runOnEither(
	ctx context.Context, req command.Request, id string, personal userstream.Rule, shared accountRule,
) (AccountReceipt, error) {
	if !user.ValidID(id) {
		return AccountReceipt{}, account.ErrNotFound
	}
	result, err := s.runOnHolder(ctx, req, id, personal)
	if result.Account.Exists() || !errors.Is(err, account.ErrNotFound) {
		return result, err
	}
	return s.runOnAccount(ctx, req, account.Ref{ID: id, Shared: true}, func(a account.Account) ([]domain.Event, error) {
		if !a.Exists() {
			return nil, account.ErrNotFound
		}
		return shared(a)
	})
}

// runOnAccount applies a rule in whichever stream holds an account. It authorises nobody.
func (s *Service) runOnAccount(
	ctx context.Context, req command.Request, ref account.Ref, rule accountRule,
) (AccountReceipt, error) {
	if !ref.Shared {
		return s.runOnHolder(ctx, req, ref.ID, rule.forHolder(ref.ID))
	}
	result, err := s.accounts.Execute(ctx, req, aggregate.Command[account.Account]{
		Stream: streams.Account(req.Tenant, ref.ID),
		Decide: rule,
	})
	return AccountReceipt{Receipt: result.Receipt(), ID: ref.ID, Account: result.State, Time: result.Time}, err
}

// refuseOnAccount passes on a failure whose cause lies outside the account's stream. A repeat
// first looks there, as an earlier attempt may have succeeded before that cause arose.
func (s *Service) refuseOnAccount(
	ctx context.Context, req command.Request, ref account.Ref, cause error,
) (AccountReceipt, error) {
	if !req.Operation.Repeated || domain.CodeOf(cause) == domain.CodeUnavailable {
		return AccountReceipt{}, cause
	}
	return s.runOnAccount(ctx, req, ref, func(account.Account) ([]domain.Event, error) { return nil, cause })
}

// runOnHolder is runOnAccount for a rule that needs the whole user whose account it is.
func (s *Service) runOnHolder(
	ctx context.Context, req command.Request, id string, rule userstream.Rule,
) (AccountReceipt, error) {
	c := userstream.Command(req, command.UserRef{ID: id}, func(u user.User) ([]domain.Event, error) {
		if !u.Exists() {
			return nil, account.ErrNotFound
		}
		return rule(u)
	})
	result, err := s.users.Execute(ctx, req, c)
	return AccountReceipt{
		Receipt: result.Receipt(),
		ID:      id,
		Account: result.State.OwnAccount(id),
		Time:    result.Time,
	}, err
}

// actingUser returns the id of a user who acts by their role on an account, or nothing for anyone else.
func actingUser(req command.Request) string {
	if req.Caller.Kind == domain.ActorUser && req.Caller.Acting.Account != "" {
		return req.Caller.ID
	}
	return ""
}
