package account

import "github.com/rollbook/rollbook/domain"

// A note stays on a user's stream for good, and their deletion visits each. So users may cause only so many.
// The allowances are separate, so that nobody can use up another's. Partners have none.
const (
	// maxOpened is how many shared accounts a user may open for themself, or join by invitation.
	maxOpened = 500
	// maxFromOneUser is on how many accounts one user may give another a role.
	maxFromOneUser = 200
	// Once all other users together have given someone manyFromOthers roles, maxFromOneUserAfterMany applies instead.
	manyFromOthers          = 1000
	maxFromOneUserAfterMany = 5
)

// checkAllowance refuses a further note that a user would cause on the holder's stream.
func (a Account) checkAllowance(by string) error {
	var theirs, fromOthers int
	for _, id := range a.NotedBy {
		if id == by {
			theirs++
		}
		if id != a.Holder {
			fromOthers++
		}
	}
	switch {
	case by == a.Holder && theirs >= maxOpened:
		return domain.Errorf(domain.CodeConflict,
			"a user may open at most %d organisations, counting those that they joined by invitation", maxOpened)
	case by == a.Holder:
		return nil
	case theirs >= maxFromOneUser:
		return errTooManyGrants(maxFromOneUser)
	case theirs >= maxFromOneUserAfterMany && fromOthers >= manyFromOthers:
		return errTooManyGrants(maxFromOneUserAfterMany)
	}
	return nil
}

func errTooManyGrants(limit int) error {
	return domain.Errorf(domain.CodeConflict, "you may give this user a role on at most %d accounts", limit)
}
