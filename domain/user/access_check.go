package user

import "github.com/rollbook/rollbook/domain"

// AccessCheck is a caller's attempt to read or notify a user.
type AccessCheck struct {
	Caller domain.Caller
	// Own is the calling user's own Athlete. It does not matter when they are the target.
	Own      Athlete
	Tenant   string
	TargetID string
	Target   User
}

// Authorize allows the target themself, the managers and admins of their organisation, and partners.
// Only a partner learns that an id is nobody's.
func (r AccessCheck) Authorize(action domain.Action) error {
	managesTarget := r.Caller.RequireUser(r.Tenant) == nil && r.Own.Role.isManager() &&
		r.Own.OrganizationID != "" && r.Own.OrganizationID == r.Target.Athlete.OrganizationID
	if err := r.Caller.AuthorizeSelf(action, r.Tenant, r.TargetID); err != nil && !managesTarget {
		return err
	}
	if !r.Target.Exists() {
		return ErrNotFound
	}
	return nil
}
