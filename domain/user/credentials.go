package user

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

// The refusals that concern signing in.
var (
	// ErrBadLink never says why, as that would tell a stranger about the user.
	ErrBadLink = domain.Invalid("token", "is not valid, has expired or was already used")
	// ErrBadPassword is the same for an unknown email as for a wrong password.
	ErrBadPassword = domain.Errorf(domain.CodeUnauthenticated, "the email or the password is wrong")
)

// Credentials holds the secrets of a user, which no read model has.
type Credentials struct {
	PasswordHash string
	Factors      Factors
}

// Cutoff is the last time that a user's sign-ins were voided.
type Cutoff struct {
	Revision int64     `json:"revision"`
	Time     time.Time `json:"time"`
	// Spared is the id of the one session that went on.
	Spared string `json:"spared,omitzero"`
}

// AcceptsSession reports whether the account is active and the session has not been revoked. revision is the user's
// revision when the session's credential was checked, so a sign-in that races with a reset loses.
func (u User) AcceptsSession(sessionID string, revision int64) bool {
	revoked := revision < u.SignIns.Revision && sessionID != u.SignIns.Spared
	return u.Exists() && u.Account.Standing.Active() && !revoked
}

// Link is what a mailed link was issued for.
type Link struct {
	Email    Email
	Revision int64
}

// AcceptsLink reports whether neither the email nor the password has changed since a link was issued.
func (u User) AcceptsLink(link Link) bool {
	return u.HasEmail(link.Email) && link.Revision >= u.LinksFrom
}

// AcceptsResetLink is AcceptsLink for a reset link. Until the first takeover the password may be a stranger's,
// who could keep the mailbox's owner out by changing it again and again, so a change voids no reset link.
func (u User) AcceptsResetLink(link Link) bool {
	return u.AcceptsLink(link) || (u.HasEmail(link.Email) && u.Unproven && link.Revision >= u.RestoredFrom)
}

func (u User) neverVerified() bool { return u.Unproven && !u.VerifiedByLink }

// VerifyEmail verifies the user's email by a link, and changes nothing else.
// With a hash, it is a reset to that password.
func (u User) VerifyEmail(link Link, passwordHash string) ([]domain.Event, error) {
	switch {
	case !u.AcceptsLink(link) || u.EmailVerified:
		return nil, ErrBadLink
	case passwordHash != "":
		return u.ResetPassword(link, passwordHash)
	}
	return []domain.Event{EmailVerified{Unproven: u.Unproven}}, nil
}

// VerifyEmailWithPassword is for a link whose holder has also shown the user's password, which no change can have
// followed, as that voids the link. So whoever signed up owns the email, and there is nobody to take over from.
func (u User) VerifyEmailWithPassword(link Link) ([]domain.Event, error) {
	if !u.AcceptsLink(link) || (u.EmailVerified && !u.Unproven) {
		return nil, ErrBadLink
	}
	return []domain.Event{EmailVerified{WithPassword: u.Unproven}}, nil
}

// ResetPassword sets a password by a link, which proves the email too, and signs the user out everywhere.
func (u User) ResetPassword(link Link, passwordHash string) ([]domain.Event, error) {
	if !u.AcceptsResetLink(link) {
		return nil, ErrBadLink
	}
	events := append(u.prove(proof{passwordHash: passwordHash}), u.leaveOrganisations()...)
	return append(events, u.dropPlantedFactors()...), nil
}

// ChangePassword replaces the password whose hash was checked, and ends every sign-in but one.
func (u User) ChangePassword(checkedHash, newHash, sessionID string) ([]domain.Event, error) {
	if !u.Exists() || u.PasswordHash != checkedHash {
		return nil, ErrBadPassword
	}
	return []domain.Event{PasswordChanged{Hash: newHash}, SignInsVoided{Cause: CausePassword, Spared: sessionID}}, nil
}

// EndSessions signs the user out everywhere.
func (u User) EndSessions() ([]domain.Event, error) {
	if !u.Exists() {
		return nil, ErrNotFound
	}
	return []domain.Event{SignInsVoided{Cause: CausePartner}}, nil
}

// RemovePassword takes away a password that has leaked, and signs the user out everywhere.
func (u User) RemovePassword() ([]domain.Event, error) {
	events, err := u.EndSessions()
	if err != nil || u.PasswordHash == "" {
		return events, err
	}
	return append([]domain.Event{PasswordChanged{}}, events...), nil
}

// Rehash replaces a hash by a better one of the same password, unless the password has changed meanwhile.
func (u User) Rehash(checkedHash, betterHash string) ([]domain.Event, error) {
	if !u.Exists() || u.PasswordHash != checkedHash {
		return nil, nil
	}
	return []domain.Event{PasswordRehashed{Hash: betterHash}}, nil
}

// proof is what the owner of the user's email brought along. Any of it may be missing.
type proof struct {
	passwordHash string
	identity     string
	session      string
}

// prove marks the email as verified, and closes the ways in that its owner did not bring.
func (u User) prove(p proof) []domain.Event {
	if u.EmailVerified {
		return u.closeWaysIn(p)
	}
	return append([]domain.Event{EmailVerified{}}, u.closeWaysIn(p)...)
}

// closeWaysIn leaves an unproven user only what is in the proof, as whoever registered them need not own the email.
// The events are few however much was planted: a user has at most maxIdentities identities, and one event each
// ends all sessions and all access.
func (u User) closeWaysIn(p proof) []domain.Event {
	var events []domain.Event
	if p.passwordHash != "" || (u.Unproven && u.PasswordHash != "") {
		events = append(events, PasswordChanged{Hash: p.passwordHash})
	}
	switch {
	case u.Unproven:
		for _, planted := range u.Identities {
			if planted.Key != p.identity {
				events = append(events, IdentityUnlinked{Key: planted.Key})
			}
		}
		events = append(events, u.Account.ClearAccess()...)
		events = append(events, SignInsVoided{Cause: CauseEmailProof, Spared: p.session})
	case p.passwordHash != "":
		events = append(events, SignInsVoided{Cause: CausePassword})
	}
	return events
}

// dropPlantedFactors goes with a takeover. An unproven user cannot enrol, so only an import can have given them any.
func (u User) dropPlantedFactors() []domain.Event {
	if !u.Unproven {
		return nil
	}
	return u.Factors.reset()
}

// leaveOrganisations goes with a takeover.
// Places that were gained with no verified email were gained by whoever registered.
func (u User) leaveOrganisations() []domain.Event {
	if !u.neverVerified() {
		return nil
	}
	return u.Account.StartEviction()
}
