package accounts

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/views"
)

// ListInvitations returns an organisation's open invitations, oldest first.
func (s *Service) ListInvitations(
	ctx context.Context, caller domain.Caller, tenantID, id string,
) ([]views.Invitation, error) {
	if _, err := s.Get(ctx, caller, tenantID, id, domain.RoleOwner); err != nil {
		return nil, err
	}
	open, err := pg.Scan(ctx, s.pool, `
		SELECT id, role, expires_at, invited_by FROM rollbook_access.invitations
		WHERE tenant = $1 AND account = $2 ORDER BY expires_at, id`,
		[]any{tenantID, id}, pgx.RowToStructByPos[account.Invitation])
	if err != nil {
		return nil, fmt.Errorf("list invitations: %w", err)
	}
	invitees, err := s.invitees.OfAccount(ctx, tenantID, id)
	if err != nil {
		return nil, err
	}
	emails := map[string]user.Email{}
	for _, to := range invitees {
		emails[to.ID] = to.Email
	}
	listed := []views.Invitation{}
	for _, invitation := range open {
		// One without an address has expired, or its invitee was erased.
		if email, found := emails[invitation.ID]; found {
			listed = append(listed, views.NewInvitation(invitation, email))
		}
	}
	return listed, nil
}
