package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Unblock gives a blocked account the status that it had before the block.
func (s *Service) Unblock(ctx context.Context, req command.Request, id string) (AccountReceipt, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return AccountReceipt{}, err
	}
	rule := accountRule(account.Account.Unblock)
	return s.runOnEither(ctx, req, id, rule.forHolder(id), rule)
}
