package commands

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// This file takes an eviction through the steps that domain/account/eviction.go describes.

// evictionWait is how long a request works on the eviction that it started.
const evictionWait = 5 * time.Second

// tryEviction works on the eviction that a takeover may have started. The takeover is durable and has succeeded
// whatever happens here: reactions.FinishDepartures does what is left, and reports failures.
func (s *Service) tryEviction(ctx context.Context, tenantID string, p person) {
	if len(p.Account.Evicting) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, evictionWait)
	defer cancel()
	_ = s.ResumeEviction(ctx, tenantID, p.id)
}

// ResumeEviction removes a user who was taken over from the organisations that they were in before.
func (s *Service) ResumeEviction(ctx context.Context, tenantID, userID string) error {
	p, err := s.loadUser(ctx, tenantID, userID)
	if err != nil || len(p.Account.Evicting) == 0 {
		return err
	}
	req := Request{Caller: domain.System, Tenant: tenantID}.step()
	evict := func(a account.Account) ([]domain.Event, error) { return a.Evict(userID) }
	for _, organisation := range p.Account.Evicting {
		if _, err := s.runOnAccount(ctx, req, organisation, evict); err != nil {
			return err
		}
	}
	_, err = s.runOnAccount(ctx, req, account.Ref{ID: userID}, account.Account.FinishEviction)
	return err
}
