package account

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const (
	maxInvitations = 200
	// InvitationLifetime is how long an invitation can be accepted.
	InvitationLifetime = 7 * 24 * time.Hour
)

// ErrBadInvitation never says why, as its holder may be a stranger to the organisation.
var ErrBadInvitation = domain.Invalid("token", "is not valid, has expired, was revoked or was already used")

// Invitation offers a role to the owner of an email address. The address is kept outside the log, because its owner
// may never become a user, and so has no data key that an erasure could destroy.
type Invitation struct {
	ID        string      `json:"id"`
	Role      domain.Role `json:"role"`
	ExpiresAt time.Time   `json:"expiresAt"`
	// By is the owner who invited, or empty for a partner. The invitation ends when they stop being an owner.
	By string `json:"by,omitzero"`
}

// Invited adds an invitation.
type Invited struct {
	Invitation
}

// InvitationRevoked ends an invitation that was not used.
type InvitationRevoked struct {
	ID string `json:"id"`
}

// InvitationAccepted uses an invitation up. The grant, if it changes anything, is in the same append.
type InvitationAccepted struct {
	ID      string `json:"id"`
	Grantee string `json:"grantee"`
}

func (Invited) EventName() string            { return "account.invited" }
func (InvitationRevoked) EventName() string  { return "account.invitation_revoked" }
func (InvitationAccepted) EventName() string { return "account.invitation_accepted" }

func (e Invited) applyTo(a *Account, at domain.Stamp) {
	a.Invitations = append(a.pendingInvitations(at.Time), e.Invitation)
}

func (e InvitationRevoked) applyTo(a *Account, _ domain.Stamp)  { a.dropInvitation(e.ID) }
func (e InvitationAccepted) applyTo(a *Account, _ domain.Stamp) { a.dropInvitation(e.ID) }

func (a *Account) dropInvitation(id string) {
	a.Invitations = without(a.Invitations, func(i Invitation) bool { return i.ID == id })
}

func (a Account) pendingInvitations(now time.Time) []Invitation {
	return without(a.Invitations, func(i Invitation) bool { return !i.ExpiresAt.After(now) })
}

// FindInvitation returns an invitation that can still be accepted, or ErrBadInvitation.
func (a Account) FindInvitation(id string, now time.Time) (Invitation, error) {
	for _, invitation := range a.pendingInvitations(now) {
		if invitation.ID == id {
			return invitation, nil
		}
	}
	return Invitation{}, ErrBadInvitation
}

// Invite adds an invitation, and revokes the earlier ones that it replaces.
func (a Account) Invite(invitation Invitation, replaced []string, now time.Time) ([]domain.Event, error) {
	if err := a.checkOwnedOrganisation(invitation.By); err != nil {
		return nil, err
	}
	var events []domain.Event
	pending := a.pendingInvitations(now)
	for _, earlier := range pending {
		if slices.Contains(replaced, earlier.ID) {
			events = append(events, InvitationRevoked{ID: earlier.ID})
		}
	}
	if len(pending)-len(events) >= maxInvitations {
		return nil, domain.Errorf(domain.CodeConflict,
			"an organisation may have at most %d open invitations; revoke one first", maxInvitations)
	}
	return append(events, Invited{invitation}), nil
}

// RevokeInvitation ends an invitation, if it is there. by is the owner who asks, or empty for a partner.
func (a Account) RevokeInvitation(id, by string) ([]domain.Event, error) {
	if err := a.CheckOwner(by); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(a.Invitations, func(i Invitation) bool { return i.ID == id }) {
		return nil, nil
	}
	return []domain.Event{InvitationRevoked{ID: id}}, nil
}

// AcceptInvitation gives a user an invitation's role, unless they have a higher one. departures is as for Grant.
func (a Account) AcceptInvitation(id, userID string, departures int64, now time.Time) ([]domain.Event, error) {
	invitation, err := a.FindInvitation(id, now)
	if err != nil {
		return nil, err
	}
	if err := a.Standing.Status.CheckActive(); err != nil {
		return nil, err
	}
	accepted := []domain.Event{InvitationAccepted{ID: id, Grantee: userID}}
	if a.GrantOf(userID).Role.Compare(invitation.Role) >= 0 {
		return accepted, nil
	}
	granted, err := a.Grant(Ref{ID: userID}, invitation.Role, departures)
	if err != nil {
		return nil, err
	}
	return append(accepted, granted...), nil
}
