package domain

import "slices"

// Role is how much someone may do on an account.
type Role string

// The roles, each allowing all that the one before does.
const (
	RoleMember Role = "member" // reads
	RoleAdmin  Role = "admin"  // changes content
	RoleOwner  Role = "owner"  // manages access, and sees keys, sessions, identifications and contact details
)

var rolesByPower = []Role{RoleMember, RoleAdmin, RoleOwner}

// ParseRole reads a role in any case.
func ParseRole(s string) (Role, error) { return OneOf(s, RoleOwner, RoleAdmin, RoleMember) }

// Compare orders roles by power. No role at all is the least.
func (r Role) Compare(other Role) int {
	return slices.Index(rolesByPower, r) - slices.Index(rolesByPower, other)
}

// Acting is the account that a user or an API key acts for, and in what role.
type Acting struct {
	Account string
	Role    Role
}

// AuthorizeAccount returns nil if the caller acts for the account in at least a role, or is a partner
// who may take the action.
func (c Caller) AuthorizeAccount(action Action, tenant, account string, minRole Role) error {
	switch {
	case c.Tenant != tenant || c.Acting.Account != account || account == "":
		return c.Authorize(action, tenant)
	case c.Acting.Role.Compare(minRole) < 0:
		return Errorf(CodeForbidden, "this needs the role %s on the account, and yours is %s", minRole, c.Acting.Role)
	}
	return nil
}
