package user

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

var (
	longAgo = time.Date(2019, 3, 4, 5, 6, 7, 0, time.UTC)
	moved   = Created{Email: "ada@example.com", Origin: Origin{Fingerprint: "row 1", CreatedAt: longAgo, Records: 3}}
)

func importing(i Import) rule {
	return func(u User) ([]domain.Event, error) { return u.Import(i, nil) }
}

func oldRecord(id string) RecordAdded {
	return RecordAdded{ID: id, Collection: "plays", Data: freeform.Object{}, CreatedAt: longAgo}
}

func TestImportGivesTheEventsThatTheAPIWould(t *testing.T) {
	identity := Identity{Issuer: "https://id.example.com", Subject: "7", Key: "k"}
	name, review := account.Name{Name: "Ada"}, account.Review{Verdict: account.Verified}
	given(t).When(importing(Import{Created: moved})).Then(moved)
	given(t).When(importing(Import{
		Created:    moved,
		Identities: []Identity{identity},
		Username:   "ada",
		Onboarded:  true,
		Records:    []RecordAdded{oldRecord("1")},
		Account: account.Import{
			Standing: account.Standing{Status: account.StatusBlocked},
			Names: []account.Entry[account.Name]{{
				ID:         "n",
				Item:       name,
				CreatedAt:  longAgo,
				Review:     review,
				ReviewedAt: longAgo,
			}},
		},
	})).Then(
		moved, IdentityLinked{Identity: identity}, UsernameChanged{To: "ada"}, OnboardingChanged{Completed: true},
		account.StandingChanged{To: account.Standing{Type: account.TypePersonal, Status: account.StatusBlocked}},
		account.Saved[account.Name]{ID: "n", Item: name, CreatedAt: longAgo},
		account.Reviewed[account.Name]{ID: "n", Review: review, ReviewedAt: longAgo},
		oldRecord("1"),
	)
	given(t).When(importing(Import{
		Created:    moved,
		Identities: make([]Identity, maxIdentities+1),
	})).ThenFails(errTooManyIdentities)
	given(t).When(importing(Import{Created: moved, Account: account.Import{Standing: account.Standing{Type: "coach"}}})).
		ThenFails(domain.Invalid("account.type", "is coach, which this client does not define for people"))
}

func TestAnImportedUserKeepsTheirCreationTime(t *testing.T) {
	if u := given(t, moved).State(); u.CreatedAt != longAgo || u.UpdatedAt != scenario.Time(1) {
		t.Errorf("created at %v and updated at %v", u.CreatedAt, u.UpdatedAt)
	}
}

func TestImportChangesNobodyWhoIsHere(t *testing.T) {
	other := Created{Email: "grace@example.com", Origin: Origin{Fingerprint: "row 2"}}
	given(t, moved).When(importing(Import{Created: moved})).Then()
	given(t, moved, EmailChanged{To: "king@example.com"}).When(importing(Import{Created: moved})).Then()
	given(t, ada).When(importing(Import{Created: moved})).Then()
	given(t, moved).When(importing(Import{Created: other})).ThenFails(ErrIDTaken)
	given(t, moved).When(importing(Import{Created: other, DerivedID: true})).ThenFails(ErrOtherRow)
	given(t, moved, Deleted{}).When(importing(Import{Created: moved})).ThenFails(ErrWasDeleted)
	given(t, moved, Deleted{}, Erased{}).When(importing(Import{Created: moved})).ThenFails(ErrWasDeleted)
}

func TestImportRecordsTakesEachLineOnceAndInOrder(t *testing.T) {
	one, two, three := oldRecord("1"), oldRecord("2"), oldRecord("3")
	line := func(createdAt time.Time, from int, records ...RecordAdded) rule {
		return func(u User) ([]domain.Event, error) { return u.ImportRecords(createdAt, from, records) }
	}
	given(t, moved, one).When(line(longAgo, 2, two, three)).Then(two, three)
	given(t, moved, one, play).When(line(longAgo, 2, two)).Then(two)
	given(t, moved, one, two).When(line(longAgo, 2, two)).Then()
	given(t, moved, one, two, three).When(line(longAgo, 4, one)).Then()
	given(t, moved, one).When(line(longAgo, 3, three)).ThenFails(ErrNotContinued)
	given(t, moved, one).When(line(longAgo, 2, one, two, three)).ThenFails(ErrNotContinued)
	given(t, moved, one).When(line(longAgo.Add(time.Second), 2, two)).ThenFails(ErrNotContinued)
	given(t).When(line(longAgo, 2, two)).ThenFails(ErrNotContinued)
	given(t, moved, one, Deleted{}).When(line(longAgo, 2, two)).ThenFails(ErrWasDeleted)
}
