package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Entries runs the commands on one of an account's lists: its names, identifications or locations.
type Entries[T account.Item[T]] struct {
	Service *Service
}

// EntryReceipt is the result of a change to an entry.
type EntryReceipt[T any] struct {
	command.Receipt
	Entry account.Entry[T]
}

// Add puts an item on the list.
func (e Entries[T]) Add(ctx context.Context, req command.Request, accountID string, item T) (EntryReceipt[T], error) {
	id := req.Operation.ID.String()
	return e.change(ctx, req, accountID, id, func(a account.Account) ([]domain.Event, error) {
		return account.Add(a, id, item)
	})
}

// Edit changes an item, which voids its review.
func (e Entries[T]) Edit(
	ctx context.Context, req command.Request, accountID, id string, patch func(T) T,
) (EntryReceipt[T], error) {
	return e.change(ctx, req, accountID, id, func(a account.Account) ([]domain.Event, error) {
		return account.Edit(a, id, patch)
	})
}

// Review records a partner's verdict on an item.
func (e Entries[T]) Review(
	ctx context.Context, req command.Request, accountID, id string, review account.ReviewPatch,
) (EntryReceipt[T], error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return EntryReceipt[T]{}, err
	}
	return e.change(ctx, req, accountID, id, func(a account.Account) ([]domain.Event, error) {
		return account.SetReview[T](a, id, review)
	})
}

// Remove takes an item off the list, if it is there.
func (e Entries[T]) Remove(ctx context.Context, req command.Request, accountID, id string) (command.Receipt, error) {
	_, minRole := (*new(T)).Roles()
	result, err := e.Service.changeAccount(ctx, req, accountID, minRole,
		func(a account.Account) ([]domain.Event, error) { return account.Remove[T](a, id) })
	return result.Receipt, err
}

func (e Entries[T]) change(
	ctx context.Context, req command.Request, accountID, id string, rule accountRule,
) (EntryReceipt[T], error) {
	_, minRole := (*new(T)).Roles()
	result, err := e.Service.changeAccount(ctx, req, accountID, minRole, rule)
	if err != nil {
		return EntryReceipt[T]{}, err
	}
	entry, err := account.Find[T](result.Account, id)
	return EntryReceipt[T]{Receipt: result.Receipt, Entry: entry}, err
}
