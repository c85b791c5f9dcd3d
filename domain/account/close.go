package account

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// ErrNotShared refuses, for a person's account, what only an organisation can do.
var ErrNotShared = domain.Errorf(domain.CodeConflict, "this is a person's account, and not an organisation")

// Closed ends a shared account with its grants, keys and invitations, and orders its data destroyed.
// It is the last event of its stream.
type Closed struct{}

func (Closed) EventName() string { return "account.closed" }

func (Closed) applyTo(a *Account, _ domain.Stamp) { *a = Account{Closed: true} }

// Close closes a shared account. by is the owner who asks, or empty for a partner.
func (a Account) Close(by string) ([]domain.Event, error) {
	if err := a.checkOwnedOrganisation(by); err != nil {
		return nil, err
	}
	return []domain.Event{Closed{}}, nil
}

// CloseIfOwnedOnlyBy closes a shared account that has no other owner.
// One who is being deleted still counts, as their deletion may be abandoned.
func (a Account) CloseIfOwnedOnlyBy(userID string) ([]domain.Event, error) {
	otherOwner := func(g Grant) bool { return g.Role == domain.RoleOwner && g.Grantee.ID != userID }
	if !a.Opened || a.GrantOf(userID).Role != domain.RoleOwner || slices.ContainsFunc(a.Grants, otherOwner) {
		return nil, nil
	}
	return []domain.Event{Closed{}}, nil
}

// CloseWithTenant closes a shared account whose tenant is being deleted.
func (a Account) CloseWithTenant() ([]domain.Event, error) {
	if !a.Opened {
		return nil, nil
	}
	return []domain.Event{Closed{}}, nil
}

func (a Account) checkOwnedOrganisation(by string) error {
	switch {
	case !a.Exists():
		return ErrNotFound
	case !a.Opened:
		return ErrNotShared
	}
	return a.CheckOwner(by)
}
