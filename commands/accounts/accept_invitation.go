package accounts

import (
	"context"
	"errors"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/invitations"
)

// invitationToken names the organisation, so that a repeated acceptance finds its stream once the invitee is gone.
func invitationToken(accountID, secret string) string { return accountID + "." + secret }

// InvitationInfo describes an invitation that can be accepted.
type InvitationInfo struct {
	invitations.Invitee
	Organisation string
	Role         domain.Role
}

// CheckInvitation describes an invitation to whoever has its token. It never uses the invitation up.
func (s *Service) CheckInvitation(ctx context.Context, token string) (InvitationInfo, error) {
	to, err := s.invitees.ByToken(ctx, token)
	if err != nil {
		return InvitationInfo{}, err
	}
	a, invitation, err := s.loadInvitation(ctx, to)
	if err != nil {
		return InvitationInfo{}, err
	}
	info := InvitationInfo{Invitee: to, Organisation: a.Details.Name, Role: invitation.Role}
	return info, a.Standing.Status.CheckActive()
}

func (s *Service) loadInvitation(
	ctx context.Context, to invitations.Invitee,
) (account.Account, account.Invitation, error) {
	a, err := s.loadAccount(ctx, to.Tenant, account.Ref{ID: to.Account, Shared: true})
	if err != nil {
		return a, account.Invitation{}, err
	}
	invitation, err := a.FindInvitation(to.ID, s.clock.Now())
	return a, invitation, err
}

// AcceptInvitation gives the caller the role of an invitation to their own verified address, and uses it up.
func (s *Service) AcceptInvitation(ctx context.Context, req command.Request, token string) (AccountReceipt, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return AccountReceipt{}, err
	}
	id, _, _ := strings.Cut(token, ".")
	if !user.ValidID(id) {
		return AccountReceipt{}, account.ErrBadInvitation
	}
	ref := account.Ref{ID: id, Shared: true}
	for {
		accept, err := s.prepareAcceptance(ctx, req, ref, token)
		if err != nil {
			return s.refuseOnAccount(ctx, req, ref, err)
		}
		result, err := s.runOnAccount(ctx, req, ref, accept)
		if !errors.Is(err, account.ErrGrantRaced) {
			return result, err
		}
	}
}

// prepareAcceptance checks the invitee and notes the grant, which counts against their own allowance.
func (s *Service) prepareAcceptance(
	ctx context.Context, req command.Request, ref account.Ref, token string,
) (accountRule, error) {
	to, err := s.invitees.ByToken(ctx, token)
	if err != nil {
		return nil, err
	}
	if to.Tenant != req.Tenant {
		return nil, account.ErrBadInvitation
	}
	before, _, err := s.loadInvitation(ctx, to)
	if err != nil {
		return nil, err
	}
	me, err := s.users.GetCaller(ctx, req)
	if err != nil {
		return nil, err
	}
	if err := me.CheckInvitee(to.Email); err != nil {
		return nil, err
	}
	if err := s.noteGrant(ctx, req, ref, me.ID); err != nil {
		return nil, err
	}
	now := s.clock.Now()
	return func(a account.Account) ([]domain.Event, error) {
		return a.AcceptInvitation(to.ID, me.ID, before.Departures, now)
	}, nil
}
