package account

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
)

var errNotBlocked = domain.Errorf(domain.CodeStale, "this account is no longer blocked")

// Unblock gives a blocked account the status that it had before the block.
func (a Account) Unblock() ([]domain.Event, error) {
	if !a.Standing.Blocked() {
		return nil, errNotBlocked
	}
	to := a.Standing
	to.Status = a.StatusBeforeBlock
	return []domain.Event{StandingChanged{To: to.InEffect()}}, nil
}

// SetStatusAfterUnblock changes what Unblock will restore, so that someone who leaves while blocked stays out.
func (a Account) SetStatusAfterUnblock(to Status) []domain.Event {
	if to == StatusBlocked || to == (Standing{Status: a.StatusBeforeBlock}).InEffect().Status {
		return nil
	}
	return []domain.Event{StandingChanged{To: a.Standing, AfterUnblock: to}}
}

// StatusBlockAside returns the status that the account has or, if it is blocked, will have when the block ends.
func (a Account) StatusBlockAside() Status {
	if a.Standing.Blocked() {
		return cmp.Or(a.StatusBeforeBlock, StatusActive)
	}
	return a.Standing.InEffect().Status
}
