package user

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// ErrBadMailedCode is the same whether a mailed code is wrong, spent or expired, or was never sent.
var ErrBadMailedCode = domain.Errorf(domain.CodeUnauthenticated, "the code is wrong, has expired or was already used")

// ProveByCode verifies the email of a user who signs in with a code that was mailed to it. Like a reset, it takes
// an unproven user over. Where a factor is still to be passed, the code alone changes nothing.
func (u User) ProveByCode(code Link) ([]domain.Event, error) {
	if !u.AcceptsResetLink(code) {
		return nil, ErrBadMailedCode
	}
	if err := u.Account.Standing.Status.CheckActive(); err != nil {
		return nil, err
	}
	if u.Factors.Any() && !u.Unproven {
		return nil, nil
	}
	return slices.Concat(u.prove(proof{}), u.leaveOrganisations(), u.dropPlantedFactors()), nil
}
