package account

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// When the owner of a mailbox takes over a user that someone else may have registered, the user loses their places
// in organisations. There may be any number of those, each in a stream of its own. So:
//
//  1. The takeover records, in its own append, that the eviction has started (StartEviction).
//  2. Each organisation that was noted by then removes the user (Evict).
//  3. The user's stream records the end (FinishEviction).
//
// A user is taken over at most once. Steps 2 and 3 may be repeated, by anyone, at any time.

var errEvicting = domain.Errorf(domain.CodeConflict,
	"this user's earlier access to the account is being removed; try again")

// EvictionStarted says, on a user's stream, that they are to leave every shared account that is noted there.
type EvictionStarted struct{}

// EvictionFinished says that they have left them all.
type EvictionFinished struct{}

// GranteeEvicted says, on a shared account's stream, that a user's eviction has reached it.
// It stops a grant that is on its way, and keeps a repeat of the eviction from ending a later one.
type GranteeEvicted struct {
	Grantee string `json:"grantee"`
}

func (EvictionStarted) EventName() string  { return "account.eviction_started" }
func (EvictionFinished) EventName() string { return "account.eviction_finished" }
func (GranteeEvicted) EventName() string   { return "account.grantee_evicted" }

func (EvictionStarted) applyTo(a *Account, _ domain.Stamp) {
	a.Evicting = without(a.Noted, func(ref Ref) bool { return !ref.Shared })
}

func (EvictionFinished) applyTo(a *Account, _ domain.Stamp) { a.Evicting = nil }

func (e GranteeEvicted) applyTo(a *Account, _ domain.Stamp) {
	a.Departures++
	a.Evicted = with(a.Evicted, e.Grantee)
}

// StartEviction begins to remove the holder from shared accounts, if they may be in any.
func (a Account) StartEviction() []domain.Event {
	if !slices.ContainsFunc(a.Noted, func(ref Ref) bool { return ref.Shared }) {
		return nil
	}
	return []domain.Event{EvictionStarted{}}
}

// FinishEviction ends the holder's eviction, once every account in Evicting has evicted them.
func (a Account) FinishEviction() ([]domain.Event, error) {
	if len(a.Evicting) == 0 {
		return nil, nil
	}
	return []domain.Event{EvictionFinished{}}, nil
}

// Evict removes a user once, so that a repeat ends no later grant.
func (a Account) Evict(grantee string) ([]domain.Event, error) {
	if a.Closed || slices.Contains(a.Evicted, grantee) {
		return nil, nil
	}
	removed, err := a.RemoveGrantee(grantee)
	return append([]domain.Event{GranteeEvicted{Grantee: grantee}}, removed...), err
}

// RemoveGrantee ends a user's grant, even that of the last owner. An account that is left without an owner is blocked
// and keeps its data, so that a partner can give it to someone.
func (a Account) RemoveGrantee(grantee string) ([]domain.Event, error) {
	events := a.endGrant(grantee)
	if !a.isLastOwner(grantee) {
		return events, nil
	}
	blocked, err := a.SetStanding(StandingPatch{Status: domain.Set(StatusBlocked)}, nil)
	return append(events, blocked...), err
}
