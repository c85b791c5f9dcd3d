package user

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// UndoPeriod is how long the former address can undo a change of email that the user made.
const UndoPeriod = 7 * 24 * time.Hour

// The refusals of a new email.
var (
	ErrSameEmail      = domain.Invalid("new_email", "is your email already")
	errAnonymousEmail = domain.Errorf(domain.CodeConflict, "an anonymous user gets an email by signing up")
)

// EmailChange is a change that the user made, and that their former address can undo.
type EmailChange struct {
	// Undo is the link that was mailed to the former address.
	Undo Link
	Time time.Time
}

// ManagesThemself reports whether the user signed themself up, and no other system keeps their record.
func (u User) ManagesThemself() bool {
	return u.SelfRegistered && !u.KeptElsewhere()
}

// KeptElsewhere reports whether a sync or an identity provider keeps the user's record.
func (u User) KeptElsewhere() bool { return u.ExternalID != "" || u.SCIMUserName != "" }

// CheckNewEmail refuses an address that the user cannot change to, whoever may hold it.
func (u User) CheckNewEmail(to Email) error {
	switch {
	case u.Anonymous():
		return errAnonymousEmail
	case u.HasEmail(to):
		return ErrSameEmail
	}
	return nil
}

// MayOwnEmail is false for no address, and for one that the user typed and never verified, as that may be a stranger's.
func (u User) MayOwnEmail() bool { return u.Email != "" && !u.neverVerified() }

// UndoLink returns the link that will undo a change of email, if the former address is to get one.
func (u User) UndoLink() (_ Link, exists bool) {
	if !u.MayOwnEmail() {
		return Link{}, false
	}
	return Link{Email: u.Email, Revision: u.Revision}, true
}

// ChangeOwnEmail gives the user an address that they have proven. was is the user as they were when they proved it.
func (u User) ChangeOwnEmail(to Email, was User) ([]domain.Event, error) {
	if !u.Exists() || u.LinksFrom != was.LinksFrom {
		return nil, ErrBadMailedCode
	}
	if err := u.CheckNewEmail(to); err != nil {
		return nil, err
	}
	undo, _ := was.UndoLink()
	return []domain.Event{EmailChanged{To: to, UndoLink: undo.Revision}, EmailVerified{Unproven: u.Unproven}}, nil
}

// AcceptsUndoLink reports whether a link undoes a change. Later changes by the user do not void it, or a thief
// would make two. Undoing an earlier change does, and so does a change by a partner.
func (u User) AcceptsUndoLink(link Link) bool { return u.Exists() && u.emailChangeOf(link) >= 0 }

func (u User) emailChangeOf(link Link) int {
	return slices.IndexFunc(u.EmailChanges, func(c EmailChange) bool { return c.Undo == link })
}

// UndoEmailChange gives the user their former address back, with a new password as the only first factor.
func (u User) UndoEmailChange(link Link, passwordHash string) ([]domain.Event, error) {
	if !u.AcceptsUndoLink(link) {
		return nil, ErrBadLink
	}
	events := []domain.Event{
		EmailChanged{To: link.Email, Undoes: link.Revision}, EmailVerified{}, PasswordChanged{Hash: passwordHash},
	}
	for _, identity := range u.Identities {
		events = append(events, IdentityUnlinked{Key: identity.Key})
	}
	changed := u.EmailChanges[u.emailChangeOf(link)].Time
	events = slices.Concat(events, u.Account.ClearAccess(), u.Factors.removeSince(changed))
	return append(events, SignInsVoided{Cause: CauseEmailUndo}), nil
}

// removeSince removes the factors that a thief may have added, and the recovery codes that they may have seen.
// Older factors stay, so that the former mailbox does not get round them.
func (f Factors) removeSince(since time.Time) (events []domain.Event) {
	for _, factor := range f.List {
		if !factor.AddedAt.Before(since) {
			events = append(events, FactorRemoved{ID: factor.ID})
		}
	}
	if len(events) < len(f.List) && len(f.RecoveryHashes) > 0 {
		events = append(events, RecoveryCodesIssued{Hashes: []string{}})
	}
	return events
}

// YieldEmail takes an address from a user who signed up with it and never verified it,
// so that a thief cannot block an undo by registering the address that they have freed.
func (u User) YieldEmail(email Email) ([]domain.Event, error) {
	if !u.neverVerified() {
		return nil, ErrEmailTaken
	}
	return u.ReleaseEmail(email)
}

// emailChangesAfter returns the changes that can be undone after an event, which u is from before.
func (u User) emailChangesAfter(e EmailChanged, at domain.Stamp) []EmailChange {
	switch {
	case e.Undoes != 0:
		undone := u.emailChangeOf(Link{Email: e.To, Revision: e.Undoes})
		return u.EmailChanges[:max(undone, 0)]
	case e.UndoLink != 0:
		expired := func(c EmailChange) bool { return at.Time.Sub(c.Time) > UndoPeriod }
		change := EmailChange{Undo: Link{Email: u.Email, Revision: e.UndoLink}, Time: at.Time}
		return append(slices.DeleteFunc(slices.Clone(u.EmailChanges), expired), change)
	case u.Email.Same(e.To):
		return u.EmailChanges
	}
	return nil
}
