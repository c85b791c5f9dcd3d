package accounts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/invitations"
)

// invitationRate bounds the invitations that one user sends, for all their organisations together.
var (
	invitationRate     = tenant.Rate{Most: 100, Window: time.Hour}
	invitationsCounted = fmt.Sprintf("invitations (a user may send %d an hour)", invitationRate.Most)
)

// InvitationReceipt is a new invitation.
type InvitationReceipt struct {
	command.Receipt
	account.Invitation
}

// Invite mails a link by which the owner of an address can join an organisation, and revokes earlier ones to that
// address. It never looks whether the address is registered, so neither its answer nor its timing can tell.
func (s *Service) Invite(
	ctx context.Context, req command.Request, id string, email user.Email, role domain.Role,
) (InvitationReceipt, error) {
	if err := authorizeAccount(req, id, domain.RoleOwner); err != nil {
		return InvitationReceipt{}, err
	}
	ref, _, err := s.findAccount(ctx, req.Tenant, id)
	if err != nil {
		return InvitationReceipt{}, err
	}
	if !ref.Shared {
		return InvitationReceipt{}, account.ErrNotShared
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return InvitationReceipt{}, err
	}
	to := invitations.Invitee{ID: aggregate.NewID(req), Tenant: req.Tenant, Account: id, Email: email}
	token := invitationToken(id, req.Operation.Secret())

	var result AccountReceipt
	if err = s.countInvitation(ctx, req, settings, email); err == nil {
		result, err = s.storeInvitation(ctx, req, to, cmp.Or(role, domain.RoleMember), token)
	} else {
		result, err = s.refuseOnAccount(ctx, req, ref, err)
	}
	if err != nil {
		return InvitationReceipt{}, err
	}
	invitation, err := result.Account.FindInvitation(to.ID, result.Time)
	if err != nil { // A repeat has found the organisation erased.
		return InvitationReceipt{}, cmp.Or(s.invitees.Remove(ctx, to.ID), account.ErrNotFound)
	}
	if err := s.mailInvitation(ctx, settings, to, result.Account.Details.Name, token); err != nil {
		return InvitationReceipt{}, err
	}
	return InvitationReceipt{Receipt: result.Receipt, Invitation: invitation}, s.removeIfOver(ctx, to)
}

func (s *Service) countInvitation(
	ctx context.Context, req command.Request, settings tenant.Settings, email user.Email,
) error {
	if sender := limitedUser(req); sender != "" {
		if err := s.limiter.Take(ctx, s.limiter.Limit(req, invitationRate, invitationsCounted, sender)); err != nil {
			return err
		}
	}
	limit := s.limiter.Limit(req, settings.Limits.Mails(), "invitations to this address", email.Canonical())
	return s.limiter.Take(ctx, limit)
}

// storeInvitation stores the address first, so that whatever ends the invitation in the log finds it.
func (s *Service) storeInvitation(
	ctx context.Context, req command.Request, to invitations.Invitee, role domain.Role, token string,
) (AccountReceipt, error) {
	earlier, err := s.invitees.WithAddress(ctx, to.Tenant, to.Account, to.Email)
	if err != nil {
		return AccountReceipt{}, err
	}
	var replaced []string
	for _, invitee := range earlier {
		replaced = append(replaced, invitee.ID)
	}
	now := s.clock.Now()
	invitation := account.Invitation{
		ID: to.ID, Role: role, ExpiresAt: now.Add(account.InvitationLifetime), By: actingUser(req),
	}
	if err := s.invitees.Put(ctx, to, token, invitation.ExpiresAt); err != nil {
		return AccountReceipt{}, err
	}
	result, err := s.runOnAccount(ctx, req, account.Ref{ID: to.Account, Shared: true},
		func(a account.Account) ([]domain.Event, error) { return a.Invite(invitation, replaced, now) })
	// After any other failure the event may still land, so the address is left to expire.
	if code := domain.CodeOf(err); code == domain.CodeConflict || code == domain.CodeForbidden || code == domain.CodeNotFound {
		err = cmp.Or(s.invitees.Remove(ctx, to.ID), err)
	}
	return result, err
}

func (s *Service) mailInvitation(
	ctx context.Context, settings tenant.Settings, to invitations.Invitee, organisation, token string,
) error {
	link, err := s.links.Link(settings.Site, mail.JoinOrganisation, token)
	if err != nil {
		return err
	}
	return s.addresses.Post.Send(ctx, mail.Request{
		ID: uuid.MustParse(to.ID), Kind: mail.JoinOrganisation, Tenant: to.Tenant, To: to.Email,
		Settings: settings, Values: locale.Values{"organisation": organisation},
		Link: link, Lifetime: account.InvitationLifetime,
	})
}

// removeIfOver removes an address and an email that were stored too late for the invitation's end to find them.
func (s *Service) removeIfOver(ctx context.Context, to invitations.Invitee) error {
	_, _, err := s.loadInvitation(ctx, to)
	if errors.Is(err, account.ErrBadInvitation) {
		return s.invitees.Remove(ctx, to.ID)
	}
	return err
}

// RevokeInvitation ends an invitation, if it is still open.
func (s *Service) RevokeInvitation(
	ctx context.Context, req command.Request, id, invitationID string,
) (command.Receipt, error) {
	result, err := s.changeAccount(ctx, req, id, domain.RoleOwner, func(a account.Account) ([]domain.Event, error) {
		return a.RevokeInvitation(invitationID, actingUser(req))
	})
	return result.Receipt, err
}
