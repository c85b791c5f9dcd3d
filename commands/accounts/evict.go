package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// This file takes an eviction through the steps that domain/account/eviction.go describes.

// ResumeEviction removes a user who was taken over from the organisations that they were in before.
func (s *Service) ResumeEviction(ctx context.Context, tenantID, userID string) error {
	p, err := s.users.Get(ctx, tenantID, userID)
	if err != nil || len(p.Account.Evicting) == 0 {
		return err
	}
	req := command.Request{Caller: domain.System, Tenant: tenantID}.Step()
	evict := func(a account.Account) ([]domain.Event, error) { return a.Evict(userID) }
	err = forEachAccount(ctx, p.Account.Evicting, func(organisation account.Ref) error {
		_, err := s.runOnAccount(ctx, req, organisation, evict)
		return err
	})
	if err != nil {
		return err
	}
	_, err = s.runOnAccount(ctx, req, account.Ref{ID: userID}, account.Account.FinishEviction)
	return err
}
