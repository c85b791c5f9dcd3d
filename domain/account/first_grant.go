package account

import "github.com/rollbook/rollbook/domain"

// GrantFirst is Grant for a caller who means to add someone. It never changes a role.
func (a Account) GrantFirst(grantee Ref, role domain.Role, departures int64) ([]domain.Event, error) {
	if had := a.GrantOf(grantee.ID).Role; had != "" && had != role {
		return nil, domain.Errorf(domain.CodeConflict, "they already have access as %s; change their role instead", had)
	}
	return a.Grant(grantee, role, departures)
}
