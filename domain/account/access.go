package account

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const mostGrants = 5000

// The refusals that concern access. Clients know the text of ErrNoGrant.
var (
	ErrNoGrant    = domain.Errorf(domain.CodeNotFound, "No access entry found for the given granteeId.")
	ErrNoGrantee  = domain.Errorf(domain.CodeNotFound, "no user or organisation has this granteeId")
	ErrLastOwner  = domain.Errorf(domain.CodeConflict, "an organisation must keep an owner; make someone else its owner first")
	ErrOwnAccount = domain.Errorf(domain.CodeConflict, "a person always owns their own account")
	// ErrOvertaken refuses a grant that may have been missed by its grantee's deletion. It must be noted again.
	ErrOvertaken = domain.Errorf(domain.CodeConflict, "a grantee began to leave meanwhile; try again")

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

func (AccessGranted) EventName() string { return "account.access_granted" }
func (AccessRevoked) EventName() string { return "account.access_revoked" }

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

func (a Account) indexOf(grantee string) int {
	return slices.IndexFunc(a.Grants, func(g Grant) bool { return g.Grantee.ID == grantee })
}

// Access lists all grants, with the holder's own first.
func (a Account) Access() []Grant {
	if a.Holder == "" {
		return a.Grants
	}
	return slices.Concat([]Grant{{Grantee: Ref{ID: a.Holder}, Role: domain.RoleOwner, GrantedAt: a.CreatedAt}}, a.Grants)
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

// CheckOwner refuses a user who no longer owns the account, whatever they were admitted as. A partner has no user id.
func (a Account) CheckOwner(userID string) error {
	if userID != "" && a.GrantOf(userID).Role != domain.RoleOwner {
		return errNotOwner
	}
	return nil
}

// Grant gives a grantee a role. departures is what the account had counted before the grant was noted on a user's stream.
func (a Account) Grant(grantee Ref, role domain.Role, departures int64) ([]domain.Event, error) {
	switch had := a.GrantOf(grantee.ID); {
	case had.Role == role:
		return nil, nil
	case grantee.Shared && role == domain.RoleOwner:
		return nil, domain.Invalid("role", "cannot be owner for an organisation; only users are owners")
	case a.Departures != departures:
		return nil, ErrOvertaken
	case had.Role == "" && len(a.Grants) >= mostGrants:
		return nil, domain.Errorf(domain.CodeConflict, "an account may have at most %d grants", mostGrants)
	}
	return a.unseat(grantee.ID, AccessGranted{Grantee: grantee, Role: role})
}

// Revoke ends a grant, if there is one.
func (a Account) Revoke(grantee string) ([]domain.Event, error) {
	if a.GrantOf(grantee).Role == "" {
		return nil, nil
	}
	return a.unseat(grantee, AccessRevoked{Grantee: grantee})
}

// unseat returns an event that ends whatever role a grantee has, and with it the keys that they made.
func (a Account) unseat(grantee string, event domain.Event) ([]domain.Event, error) {
	if err := a.CheckDispensable(grantee); err != nil {
		return nil, err
	}
	events := []domain.Event{event}
	for _, key := range a.Keys {
		if key.Creator == grantee {
			events = append(events, KeyRevoked{ID: key.ID})
		}
	}
	return events, nil
}

// CheckDispensable refuses to let the holder go, or an owner without whom none would stay.
func (a Account) CheckDispensable(grantee string) error {
	stays := func(g Grant) bool { return g.Role == domain.RoleOwner && g.Leaving == 0 && g.Grantee.ID != grantee }
	switch {
	case grantee == a.Holder:
		return ErrOwnAccount
	case a.GrantOf(grantee).Role == domain.RoleOwner && !slices.ContainsFunc(a.Access(), stays):
		return ErrLastOwner
	}
	return nil
}

// Strip ends every grant and key, for a holder who cannot know who made them.
func (a Account) Strip() (events []domain.Event) {
	for _, g := range a.Grants {
		events = append(events, AccessRevoked{Grantee: g.Grantee.ID})
	}
	for _, key := range a.Keys {
		events = append(events, KeyRevoked{ID: key.ID})
	}
	return events
}
