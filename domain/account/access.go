package account

import (
	"cmp"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const maxGrants = 5000

// The refusals that concern access. Clients know the text of ErrNoGrant.
var (
	ErrNoGrant   = domain.Errorf(domain.CodeNotFound, "No access entry found for the given granteeId.")
	ErrNoGrantee = domain.Errorf(domain.CodeNotFound, "no user or organisation has this granteeId")
	ErrLastOwner = domain.Errorf(domain.CodeConflict,
		"an organisation must keep an owner; make someone else its owner first")
	ErrOwnAccount = domain.Errorf(domain.CodeConflict, "a person always owns their own account")
	// ErrGrantRaced refuses a grant that may have been missed by its grantee's deletion. It must be noted again.
	ErrGrantRaced = domain.Errorf(domain.CodeConflict, "a grantee began to leave meanwhile; try again")

	errNotOwner = domain.Errorf(domain.CodeForbidden, "only an owner of the account may do this")
)

// Ref names an account, and so the stream that holds it.
type Ref struct {
	ID     string `json:"id"`
	Shared bool   `json:"shared,omitzero"`
}

// Grant gives a user, or the members of a shared account, a role.
type Grant struct {
	Grantee   Ref
	Role      domain.Role
	GrantedAt time.Time
	// Leaving, unless zero, is the grantee's attempt at being deleted. They then do not count as an owner.
	Leaving int64
}

// AccessGranted gives a grantee a role, or another one.
type AccessGranted struct {
	Grantee Ref         `json:"grantee"`
	Role    domain.Role `json:"role"`
}

// AccessRevoked ends a grant.
type AccessRevoked struct {
	Grantee string `json:"grantee"`
}

// AccessCleared ends all grants and keys. It is one event, so that it fits an append however many there are.
type AccessCleared struct{}

func (AccessGranted) EventName() string { return "account.access_granted" }
func (AccessRevoked) EventName() string { return "account.access_revoked" }
func (AccessCleared) EventName() string { return "account.access_cleared" }

func (e AccessGranted) applyTo(a *Account, at domain.Stamp) {
	if i := a.indexOf(e.Grantee.ID); i >= 0 {
		a.Grants = edited(a.Grants, i, func(g *Grant) { g.Role, g.GrantedAt = e.Role, at.Time })
	} else {
		a.Grants = with(a.Grants, Grant{Grantee: e.Grantee, Role: e.Role, GrantedAt: at.Time})
	}
}

func (e AccessRevoked) applyTo(a *Account, _ domain.Stamp) {
	a.Grants = without(a.Grants, func(g Grant) bool { return g.Grantee.ID == e.Grantee })
}

func (AccessCleared) applyTo(a *Account, _ domain.Stamp) { a.Grants, a.Keys = nil, nil }

func (a Account) indexOf(grantee string) int {
	return slices.IndexFunc(a.Grants, func(g Grant) bool { return g.Grantee.ID == grantee })
}

// Access lists all grants, with the holder's own first.
func (a Account) Access() []Grant {
	if a.Holder == "" {
		return a.Grants
	}
	own := Grant{Grantee: Ref{ID: a.Holder}, Role: domain.RoleOwner, GrantedAt: a.CreatedAt}
	return slices.Concat([]Grant{own}, a.Grants)
}

// GrantOf returns a grantee's own grant, or the zero Grant.
func (a Account) GrantOf(grantee string) Grant {
	for _, g := range a.Access() {
		if g.Grantee.ID == grantee {
			return g
		}
	}
	return Grant{}
}

// CheckOwner refuses a user who no longer owns the account, whatever their role was when the request was authorised.
// A partner has no user id.
func (a Account) CheckOwner(userID string) error {
	if userID != "" && a.GrantOf(userID).Role != domain.RoleOwner {
		return errNotOwner
	}
	return nil
}

// Grant gives a grantee a role.
// departures is what the account had counted before the grant was noted on a user's stream.
func (a Account) Grant(grantee Ref, role domain.Role, departures int64) ([]domain.Event, error) {
	had := a.GrantOf(grantee.ID)
	role = cmp.Or(role, had.Role, domain.RoleMember) // Naming no role must not demote.
	switch {
	case a.Closed:
		return nil, ErrNotFound
	case had.Role == role:
		return nil, nil
	case grantee.Shared && role == domain.RoleOwner:
		return nil, domain.Invalid("role", "cannot be owner for an organisation; only users are owners")
	case a.Departures != departures:
		return nil, ErrGrantRaced
	case had.Role == "" && len(a.Grants) >= maxGrants:
		return nil, domain.Errorf(domain.CodeConflict, "an account may have at most %d grants", maxGrants)
	}
	if err := a.CheckNotLastOwner(grantee.ID); err != nil {
		return nil, err
	}
	return append([]domain.Event{AccessGranted{Grantee: grantee, Role: role}}, a.revokeIssuedBy(grantee.ID)...), nil
}

// Revoke ends a grant, if there is one.
func (a Account) Revoke(grantee string) ([]domain.Event, error) {
	if err := a.CheckNotLastOwner(grantee); err != nil {
		return nil, err
	}
	return a.endGrant(grantee), nil
}

// endGrant ends a grant, if there is one, and with it the keys and invitations that its grantee made.
func (a Account) endGrant(grantee string) []domain.Event {
	if a.indexOf(grantee) < 0 {
		return nil
	}
	return append([]domain.Event{AccessRevoked{Grantee: grantee}}, a.revokeIssuedBy(grantee)...)
}

// revokeIssuedBy gives at most maxKeys and maxInvitations small events, which always fit an append.
func (a Account) revokeIssuedBy(creator string) (events []domain.Event) {
	for _, key := range a.Keys {
		if key.Creator == creator {
			events = append(events, KeyRevoked{ID: key.ID})
		}
	}
	for _, invitation := range a.Invitations {
		if invitation.By == creator {
			events = append(events, InvitationRevoked{ID: invitation.ID})
		}
	}
	return events
}

// CheckNotLastOwner refuses to let the holder go, or an owner without whom none would stay.
func (a Account) CheckNotLastOwner(grantee string) error {
	switch {
	case a.Holder != "" && grantee == a.Holder:
		return ErrOwnAccount
	case a.isLastOwner(grantee):
		return ErrLastOwner
	}
	return nil
}

func (a Account) isLastOwner(grantee string) bool {
	stays := func(g Grant) bool { return g.Role == domain.RoleOwner && g.Leaving == 0 && g.Grantee.ID != grantee }
	return a.GrantOf(grantee).Role == domain.RoleOwner && !slices.ContainsFunc(a.Access(), stays)
}

// ClearAccess ends every grant and key, for a holder who cannot know who made them.
func (a Account) ClearAccess() []domain.Event {
	if len(a.Grants) == 0 && len(a.Keys) == 0 {
		return nil
	}
	return []domain.Event{AccessCleared{}}
}
