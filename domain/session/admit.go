package session

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// ErrFactorDue refuses a sign-in that has yet to pass a second factor, or to enrol one.
var ErrFactorDue = domain.Errorf(domain.CodeForbidden, "a second factor is required")

// Admission is a sign-in that has met the tenant's policy. Only Admit makes one, and a session's start,
// its proof and its access tokens each need one, so no way of signing in can skip the policy.
type Admission struct {
	id      string
	started Started
}

// ID returns the id of the session.
func (a Admission) ID() string { return a.id }

// Started returns what was admitted.
func (a Admission) Started() Started { return a.started }

// Admit applies a tenant's policy to a user who has been identified for the session with an id.
func Admit(id string, started Started, u user.User, settings tenant.Settings) (Admission, error) {
	if err := u.Account.Standing.Status.CheckActive(); err != nil {
		return Admission{}, err
	}
	if err := CheckMethod(started.Proof, u, settings); err != nil {
		return Admission{}, err
	}
	switch {
	case !u.AcceptsSession(id, started.UserRevision):
		return Admission{}, ErrOver
	case FactorDue(started.Proof, u, settings):
		return Admission{}, ErrFactorDue
	}
	return Admission{id: id, started: started}, nil
}

// CheckMethod refuses a proof that no issuer gave, if the user's email has a required issuer.
// Which issuer gave a proof is checked where its ID token is taken.
func CheckMethod(proof Proof, u user.User, settings tenant.Settings) error {
	if slices.Contains(proof.Methods, MethodFederated) {
		return nil
	}
	return settings.Trust.CheckLocalSignIn(string(u.Email))
}

// FactorDue reports whether a proof lacks a second factor that the user has, or that the tenant requires.
// An anonymous user has no first factor, and so needs no second.
func FactorDue(proof Proof, u user.User, settings tenant.Settings) bool {
	needed := u.Factors.Any() || settings.RequiresMFA() && !u.Anonymous()
	return needed && !proof.MultiFactor()
}
