package accounts

import (
	"cmp"
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Open opens a shared account, such as an organisation. Users open one for themselves, and partners for any user.
func (s *Service) Open(
	ctx context.Context, req command.Request, owner string, t account.Type, details account.DetailsPatch,
) (AccountReceipt, error) {
	if !req.Caller.Is(req.Tenant, owner) {
		if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
			return AccountReceipt{}, err
		}
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return AccountReceipt{}, err
	}
	t = cmp.Or(t, account.TypeOrganization)
	ref := account.Ref{ID: req.Operation.ID.String(), Shared: true}
	if err = settings.AccountTypes.Check(t, false); err == nil {
		err = s.noteGrant(ctx, req, ref, owner)
	}
	if err != nil {
		return s.refuseOnAccount(ctx, req, ref, err)
	}
	return s.runOnAccount(ctx, req, ref, domain.Then(
		func(a account.Account) ([]domain.Event, error) { return a.Open(t, owner) },
		func(a account.Account) ([]domain.Event, error) { return a.Describe(details) }))
}
