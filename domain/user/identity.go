package user

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

const maxIdentities = 50

var errTooManyIdentities = domain.Errorf(domain.CodeConflict,
	"a user may have at most %d outside identities", maxIdentities)

// Identity is who a user is to an outside issuer of ID tokens.
type Identity struct {
	Issuer  string `json:"issuer"`
	Subject string `json:"subject"`
	// Key is a keyed hash of the tenant, the issuer and the subject.
	Key string `json:"key"`
}

// HasIdentity reports whether the identity with a key signs in as this user.
func (u User) HasIdentity(key string) bool {
	return slices.ContainsFunc(u.Identities, func(i Identity) bool { return i.Key == key })
}

// Join lets an identity sign in as the user, because its issuer vouches that it owns the user's email.
// That proves the email too. The session, which is the identity's own, outlives the proof.
func (u User) Join(identity Identity, email Email, sessionID string) ([]domain.Event, error) {
	if !u.HasEmail(email) {
		return nil, ErrNotFound
	}
	events := u.prove(proof{identity: identity.Key, session: sessionID})
	switch {
	case u.HasIdentity(identity.Key):
		// The identity that signed up has had its email verified, so its places in organisations stay.
		return events, nil
	case len(u.Identities) >= maxIdentities && !u.Unproven: // An unproven user's have just been unlinked.
		return nil, errTooManyIdentities
	}
	events = slices.Concat(events, u.leaveOrganisations(), u.dropPlantedFactors())
	return append(events, IdentityLinked{Identity: identity}), nil
}
