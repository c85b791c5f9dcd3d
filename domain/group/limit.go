package group

import "github.com/rollbook/rollbook/domain"

// MaxPerTenant is how many groups of each kind a tenant may have.
const MaxPerTenant = 10_000

// ErrTooMany refuses a group beyond MaxPerTenant.
var ErrTooMany = domain.Errorf(domain.CodeConflict,
	"a client may have at most %d teams, and as many training groups; delete one first", MaxPerTenant)
