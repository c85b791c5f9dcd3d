package domain

import "slices"

// OperatorsTenant is the tenant whose users are the operators. No client can have this id, as a client's
// starts with a letter or a digit.
const OperatorsTenant = "_operators"

// OperatorRole is what an operator may do in the tenants that they reach.
type OperatorRole string

// The roles of operators.
const (
	OperatorAdmin   OperatorRole = "admin"
	OperatorSupport OperatorRole = "support"
	OperatorViewer  OperatorRole = "viewer"
	OperatorAuditor OperatorRole = "auditor"
)

// OperatorRoles lists the roles, the least powerful first.
var OperatorRoles = []OperatorRole{OperatorViewer, OperatorAuditor, OperatorSupport, OperatorAdmin}

// operatorActions says what each role may do. An action that is not listed is refused.
var operatorActions = map[OperatorRole][]Action{
	OperatorViewer:  {ReadUsers},
	OperatorAuditor: {ReadUsers, ReadHistory},
	OperatorSupport: {ReadUsers, ReadHistory, ReadFiles, WriteUsers},
	OperatorAdmin: {
		ReadUsers, ReadHistory, ReadFiles, WriteUsers, NotifyUsers, ManageCodes, ManageWebhooks, ManageTenants,
		ReleaseHolds, AppointAdmins, ManageInstallation,
	},
}

// ParseOperatorRole reads a role in any case.
func ParseOperatorRole(s string) (OperatorRole, error) { return OneOf(s, OperatorRoles...) }

// OperatorAccess is what an operator may do, and where. The zero OperatorAccess allows nothing.
type OperatorAccess struct {
	Role OperatorRole
	// Tenants limits the role to some tenants. With none, it holds in all of them, and for the installation.
	Tenants []string
}

// Reaches reports whether the role holds in a tenant or, for the empty id, in the installation as a whole.
func (a OperatorAccess) Reaches(tenant string) bool {
	return len(a.Tenants) == 0 || slices.Contains(a.Tenants, tenant)
}

func (a OperatorAccess) authorize(action Action, tenant string) error {
	if tenant == OperatorsTenant && action != ReadHistory {
		action = ManageInstallation // Whoever can change an operator can give any role.
	}
	switch {
	case !slices.Contains(operatorActions[a.Role], action):
		return Errorf(CodeForbidden, "an operator with the role %s may not %s", a.Role, action)
	case len(a.Tenants) > 0 && (action == ManageInstallation || tenant == "" || tenant == OperatorsTenant):
		return Errorf(CodeForbidden, "this needs a role in all tenants, and yours is limited to some")
	case !a.Reaches(tenant):
		return ErrTenantOutOfReach
	}
	return nil
}

// ErrTenantOutOfReach refuses an operator in a tenant that is not theirs, whether or not it exists.
var ErrTenantOutOfReach = Errorf(CodeForbidden, "you have no role in this tenant")

// Operator is a named person who runs the installation, as the caller of a request.
type Operator struct {
	OperatorAccess
	Name, Email string
}

// Caller returns the operator with an id as a caller.
func (o Operator) Caller(id string) Caller {
	return Caller{Actor: Actor{Kind: ActorOperator, ID: id}, Operator: &o}
}
