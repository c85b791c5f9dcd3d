package user

import "github.com/rollbook/rollbook/domain"

// Reach is a caller's attempt to read or notify a user.
type Reach struct {
	Caller domain.Caller
	// Own is the calling user's own Athlete. It does not matter when they are the target.
	Own      Athlete
	Tenant   string
	TargetID string
	Target   User
}

// Authorize lets users reach themselves, managers and admins the users of their organisation, and partners anyone.
// Only a partner learns that an id is nobody's.
func (r Reach) Authorize(action domain.Action) error {
	oversees := r.Caller.RequireUser(r.Tenant) == nil && r.Own.Role.oversees() &&
		r.Own.OrganizationID != "" && r.Own.OrganizationID == r.Target.Athlete.OrganizationID
	if err := r.Caller.AuthorizeSelf(action, r.Tenant, r.TargetID); err != nil && !oversees {
		return err
	}
	if !r.Target.Exists() {
		return ErrNotFound
	}
	return nil
}
