package user

import "github.com/rollbook/rollbook/domain"

// EraseWithTenant erases a user, deleted or not, whose tenant is being deleted.
func (u User) EraseWithTenant() ([]domain.Event, error) {
	if !u.Exists() && u.Status != StatusDeleted {
		return nil, nil
	}
	// Every account goes too, so none needs an owner. And nobody will sign in again, so no identity is retired.
	u.Account.Noted, u.Identities = nil, nil
	return u.Delete(true)
}
