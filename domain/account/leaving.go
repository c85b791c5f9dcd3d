package account

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// Deleting a user must leave every organisation an owner, and no append spans two streams. So:
//
//  1. Every grant to a user is first noted on their own stream (NoteGrant).
//  2. A deletion starts a numbered attempt there, which refuses new notes (StartLeaving).
//  3. Each noted account marks the grant as leaving, or refuses if no other owner would stay (MarkLeaving).
//  4. The user's stream decides: they are deleted, or the attempt is abandoned.
//  5. Each account follows that decision (ResolveLeaving).
//
// Every step is idempotent, so any instance may repeat it at any time.

// ErrGranteeLeaving refuses a grant to a user who is being deleted.
var ErrGranteeLeaving = domain.Errorf(domain.CodeConflict, "this user is being deleted")

// Leaving is a user's latest attempt at being deleted.
type Leaving struct {
	Attempt int64
	Erase   bool
	// Operation, unless empty, is that of the request which began the attempt, and which may be repeated.
	Operation string
	// InProgress is false once the attempt was abandoned.
	InProgress bool
}

// GrantNoted says, on a user's stream, that an account may have a grant to them.
type GrantNoted struct {
	Account Ref `json:"account"`
	// By is the user who asked for the grant. It is empty for a partner.
	By string `json:"by,omitzero"`
}

// LeavingStarted begins an attempt at deleting a user.
type LeavingStarted struct {
	Attempt   int64  `json:"attempt"`
	Erase     bool   `json:"erase"`
	Operation string `json:"operation,omitzero"`
}

// LeavingAbandoned ends that attempt with the user still there.
type LeavingAbandoned struct{}

// GranteeLeaving marks a grant. Where there is none, it stops one that is on its way.
type GranteeLeaving struct {
	Grantee string `json:"grantee"`
	Attempt int64  `json:"attempt"`
}

// GranteeStayed takes the mark off.
type GranteeStayed struct {
	Grantee string `json:"grantee"`
}

func (GrantNoted) EventName() string       { return "account.grant_noted" }
func (LeavingStarted) EventName() string   { return "account.leaving_started" }
func (LeavingAbandoned) EventName() string { return "account.leaving_abandoned" }
func (GranteeLeaving) EventName() string   { return "account.grantee_leaving" }
func (GranteeStayed) EventName() string    { return "account.grantee_stayed" }

func (e GrantNoted) applyTo(a *Account, _ domain.Stamp) {
	a.Noted = with(a.Noted, e.Account)
	if e.By != "" {
		a.NotedBy = with(a.NotedBy, e.By)
	}
}

func (e LeavingStarted) applyTo(a *Account, _ domain.Stamp) {
	a.Leaving = Leaving{Attempt: e.Attempt, Erase: e.Erase, Operation: e.Operation, InProgress: true}
}

func (LeavingAbandoned) applyTo(a *Account, _ domain.Stamp) { a.Leaving.InProgress = false }

func (e GranteeLeaving) applyTo(a *Account, _ domain.Stamp) {
	a.Departures++
	a.Grants = edited(a.Grants, a.indexOf(e.Grantee), func(g *Grant) { g.Leaving = e.Attempt })
}

func (e GranteeStayed) applyTo(a *Account, _ domain.Stamp) {
	a.Grants = edited(a.Grants, a.indexOf(e.Grantee), func(g *Grant) { g.Leaving = 0 })
}

// Is reports whether an attempt is the one that is under way.
func (l Leaving) Is(attempt int64) bool { return l.InProgress && l.Attempt == attempt }

// NoteGrant records that another account is about to give the holder a role. A note is never taken
// back, as that could race with a new grant. by is the user who asks, or empty for a partner.
func (a Account) NoteGrant(other Ref, by string) ([]domain.Event, error) {
	switch {
	case a.Leaving.InProgress:
		return nil, ErrGranteeLeaving
	case slices.Contains(a.Evicting, other):
		return nil, errEvicting
	case slices.Contains(a.Noted, other):
		return nil, nil
	case by != "":
		if err := a.checkAllowance(by); err != nil {
			return nil, err
		}
	}
	return []domain.Event{GrantNoted{Account: other, By: by}}, nil
}

// StartLeaving begins an attempt at deleting the holder, or joins the one that is under way.
func (a Account) StartLeaving(erase bool, operation string) ([]domain.Event, error) {
	if a.Leaving.InProgress && a.Leaving.Erase == erase {
		return nil, nil
	}
	return []domain.Event{LeavingStarted{Attempt: a.Leaving.Attempt + 1, Erase: erase, Operation: operation}}, nil
}

// AbandonLeaving ends an attempt, if it is still under way.
func (a Account) AbandonLeaving(attempt int64) ([]domain.Event, error) {
	if !a.Leaving.Is(attempt) {
		return nil, nil
	}
	return []domain.Event{LeavingAbandoned{}}, nil
}

// MarkLeaving stops counting on a grantee. It also applies to a shared account that is about to be opened.
func (a Account) MarkLeaving(grantee string, attempt int64) ([]domain.Event, error) {
	if a.Closed || a.GrantOf(grantee).Leaving >= attempt {
		return nil, nil
	}
	if err := a.CheckNotLastOwner(grantee); err != nil {
		return nil, err
	}
	return []domain.Event{GranteeLeaving{Grantee: grantee, Attempt: attempt}}, nil
}

// ResolveLeaving revokes the grant of a user who is gone, or takes off the mark of an attempt that is over.
// theirs is the user's own state; a mark that is newer than it stays.
func (a Account) ResolveLeaving(grantee string, gone bool, theirs Leaving) ([]domain.Event, error) {
	switch mark := a.GrantOf(grantee).Leaving; {
	case gone: // If an eviction took the other owner meanwhile, it has blocked the account.
		return a.endGrant(grantee), nil
	case mark == 0, mark > theirs.Attempt, theirs.Is(mark):
		return nil, nil
	}
	return []domain.Event{GranteeStayed{Grantee: grantee}}, nil
}
