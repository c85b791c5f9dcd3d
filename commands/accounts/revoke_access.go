package accounts

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/internal/faultpoint"
)

// RevokeAccess ends a grant, if there is one, and the API keys that its grantee made. Anyone may give up their own.
func (s *Service) RevokeAccess(ctx context.Context, req command.Request, id, granteeID string) (AccountReceipt, error) {
	minRole, owner := domain.RoleOwner, actingUser(req)
	if req.Caller.Is(req.Tenant, granteeID) {
		minRole, owner = domain.RoleMember, ""
	}
	return s.changeAccount(ctx, req, id, minRole, func(a account.Account) ([]domain.Event, error) {
		if faultpoint.Enabled(faultpoint.RevokeLastOwner) && a.GrantOf(granteeID).Role != "" {
			return []domain.Event{account.AccessRevoked{Grantee: granteeID}}, nil
		}
		if err := a.CheckOwner(owner); err != nil {
			return nil, err
		}
		return a.Revoke(granteeID)
	})
}
