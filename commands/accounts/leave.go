package accounts

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// This file takes a deletion through the steps that domain/account/leaving.go describes.

// DeleteGrantee deletes a user who may have grants on the noted accounts. It is a step of users.Service.Delete.
func (s *Service) DeleteGrantee(
	ctx context.Context, req command.Request, ref command.UserRef, noted []account.Ref, erase bool,
) (command.Receipt, error) {
	// Looking first keeps the usual refusal out of the log. It is the marks that make the rule hold.
	// A repeat is refused only in the log, or an attempt that it had begun could still be finished.
	if !req.Operation.Repeated {
		if err := s.checkNotLastOwner(ctx, req.Tenant, ref.ID, noted); err != nil {
			return command.Receipt{}, err
		}
	}
	var operation string
	if req.Operation.Keyed {
		operation = req.Operation.ID.String()
	}
	start := func(u user.User) ([]domain.Event, error) { return u.StartLeaving(erase, operation) }
	started, err := s.users.Change(ctx, req.Step(), ref, userstream.PartnersOnly, start)
	if err != nil {
		return command.Receipt{}, err
	}
	if started.State.Exists() {
		return s.finishLeaving(ctx, req, ref.ID, started.State.Account)
	}
	// A concurrent request deleted the user. It may have finished this very operation, or left the erasure to this one.
	rule := func(u user.User) ([]domain.Event, error) { return u.Delete(erase) }
	result, err := s.users.Change(ctx, req, ref, userstream.PartnersOnly, rule)
	return result.Receipt(), err
}

func (s *Service) finishLeaving(
	ctx context.Context, req command.Request, id string, own account.Account,
) (command.Receipt, error) {
	attempt := own.Leaving.Attempt
	var result aggregate.Outcome[user.User]
	var err error
	switch refusal := s.markGrants(ctx, req, id, own); {
	case refusal == nil:
		leave := func(u user.User) ([]domain.Event, error) { return u.Leave(attempt, own.Leaving.Erase) }
		result, err = s.users.Execute(ctx, req, s.addresses.DeleteCommand(req, command.UserRef{ID: id}, leave))
	case domain.CodeOf(refusal) == domain.CodeConflict:
		result, err = s.users.Change(ctx, req.Step(), command.UserRef{ID: id}, userstream.PartnersOnly,
			func(u user.User) ([]domain.Event, error) { return u.Account.AbandonLeaving(attempt) })
		if err == nil && result.State.Exists() {
			err, result.Refusal = refusal, refusal
		}
	default:
		return command.Receipt{}, refusal
	}
	if err != nil && result.Refusal == nil {
		return command.Receipt{}, err
	}
	grantee := userstream.Person{ID: id, User: result.State}
	resolve := func(other account.Ref) error { return s.resolveGrant(ctx, req, other, grantee) }
	if err := forEachAccount(ctx, own.Noted, resolve); err != nil {
		return command.Receipt{}, err
	}
	return result.Receipt(), err
}

func (s *Service) markGrants(ctx context.Context, req command.Request, id string, own account.Account) error {
	err := forEachAccount(ctx, own.Noted, func(other account.Ref) error {
		_, err := s.runOnAccount(ctx, req.Step(), other,
			func(a account.Account) ([]domain.Event, error) { return a.MarkLeaving(id, own.Leaving.Attempt) })
		switch {
		case errors.Is(err, account.ErrNotFound):
			return nil
		case errors.Is(err, account.ErrLastOwner):
			return lastOwnerError{other.ID}
		}
		return err
	})
	if _, refused := errors.AsType[lastOwnerError](err); refused {
		// The marks stop at the first refusal, and the caller is to hear of all.
		if all, found := errors.AsType[lastOwnerError](s.checkNotLastOwner(ctx, req.Tenant, id, own.Noted)); found {
			return all
		}
	}
	return err
}

func (s *Service) resolveGrant(
	ctx context.Context, req command.Request, other account.Ref, grantee userstream.Person,
) error {
	_, err := s.runOnAccount(ctx, req.Step(), other, func(a account.Account) ([]domain.Event, error) {
		return a.ResolveLeaving(grantee.ID, !grantee.Exists(), grantee.Account.Leaving)
	})
	if errors.Is(err, account.ErrNotFound) {
		return nil
	}
	return err
}

// ResumeLeaving finishes a deletion that was cut short.
// marked names an account whose grant to the user is still marked, if any is. The id of a closed organisation
// is that of no user, so a grant to it is revoked likewise.
func (s *Service) ResumeLeaving(ctx context.Context, tenantID, userID, marked string) error {
	req := command.Request{Caller: domain.System, Tenant: tenantID}.Step()
	p, err := s.users.Get(ctx, tenantID, userID)
	switch {
	case err != nil:
		return err
	case p.Account.Leaving.InProgress:
		// A repeat of the request that was cut short then learns from the log that it succeeded.
		if id, err := uuid.Parse(p.Account.Leaving.Operation); err == nil {
			req.Operation.ID, req.Operation.Keyed = id, true
		}
		if _, err := s.finishLeaving(ctx, req, userID, p.Account); domain.CodeOf(err) != domain.CodeConflict {
			return err
		}
	case marked != "":
		other, _, err := s.findAccount(ctx, tenantID, marked)
		if errors.Is(err, account.ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		return s.resolveGrant(ctx, req, other, p)
	}
	return nil
}
