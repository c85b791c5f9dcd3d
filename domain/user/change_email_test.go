package user

import (
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// afterDays returns the user after events that are a day apart.
func afterDays(events ...domain.Event) (u User) {
	for i, event := range events {
		u = u.Evolve(event, domain.Stamp{Version: int64(i + 1), Time: time.Date(2026, 1, 1+i, 0, 0, 0, 0, time.UTC)})
	}
	return u
}

func TestWhatVoidsAnUndoLink(t *testing.T) {
	const own, first, second Email = "own@example.com", "first@example.com", "second@example.com"
	owners, thiefs := Link{Email: own, Revision: 1}, Link{Email: first, Revision: 2}
	stolen := []domain.Event{Created{Email: own}, EmailChanged{To: first, UndoLink: 1}, EmailChanged{To: second, UndoLink: 2}}
	for name, c := range map[string]struct {
		then           domain.Event
		owners, thiefs bool
	}{
		"a new password":     {PasswordChanged{Hash: "thief's"}, true, true},
		"the later undo":     {EmailChanged{To: first, Undoes: 2}, true, false},
		"the earlier undo":   {EmailChanged{To: own, Undoes: 1}, false, false},
		"a partner's change": {EmailChanged{To: "given@example.com"}, false, false},
		"a deletion":         {Deleted{}, false, false},
	} {
		u := afterDays(append(slices.Clip(stolen), c.then)...)
		if u.AcceptsUndoLink(owners) != c.owners || u.AcceptsUndoLink(thiefs) != c.thiefs {
			t.Errorf("after %s, the changes that can be undone are %v", name, u.EmailChanges)
		}
	}
}

func TestAnUndoLeavesOnlyOlderFactors(t *testing.T) {
	const own Email = "own@example.com"
	u := afterDays(
		Created{Email: own},
		FactorAdded{ID: "old", AddedAt: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)},
		FactorAdded{ID: "just before"}, RecoveryCodesIssued{Hashes: []string{"seen"}},
		EmailChanged{To: "thief@example.com", UndoLink: 4},
		FactorAdded{ID: "after"}, IdentityLinked{Identity: Identity{Key: "thief's"}},
	)
	events, err := u.UndoEmailChange(Link{Email: own, Revision: 4}, "new")
	for _, event := range events {
		u = u.Evolve(event, domain.Stamp{Version: u.Revision + 1})
	}
	if list := u.Factors.List; err != nil || len(list) != 2 || list[0].ID != "old" || list[1].ID != "just before" {
		t.Errorf("got the factors %v and the error %v", list, err)
	}
	if len(u.Factors.RecoveryHashes) > 0 || len(u.Identities) > 0 || u.ProvenFrom != u.Revision {
		t.Errorf("a way in is left: %+v", u.Private)
	}
}

func TestAnAddressThatWasNeverVerifiedCannotUndo(t *testing.T) {
	if link, exists := afterDays(Created{Email: "typo@example.com", SelfRegistered: true}).UndoLink(); exists {
		t.Errorf("got %v", link)
	}
}

func TestAMailedCodeChangesNothingWhileAFactorIsDue(t *testing.T) {
	const own Email = "own@example.com"
	u := afterDays(Created{Email: own, SelfRegistered: true, PasswordHash: "hash"}, EmailVerified{WithPassword: true}, FactorAdded{ID: "app"})
	if events, err := u.ProveByCode(Link{Email: own, Revision: u.Revision}); len(events) > 0 || err != nil {
		t.Errorf("got %v and %v", events, err)
	}
}
