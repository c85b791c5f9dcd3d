package account

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func evictAda(a Account) ([]domain.Event, error) { return a.Evict("ada") }

func TestEvict(t *testing.T) {
	evicted, revoked := GranteeEvicted{Grantee: "ada"}, AccessRevoked{Grantee: "ada"}
	given(t, opened, granted("bob", owner), granted("ada", owner), adasKey, bobsKey).
		When(evictAda).Then(evicted, revoked, KeyRevoked{ID: "k1"})
	given(t, opened, granted("bob", owner)).When(evictAda).Then(evicted)
	given(t, opened, granted("bob", owner), evicted, granted("ada", member)).When(evictAda).Then()
	given(t, opened, granted("bob", owner), evicted).When(grant("ada", member)).ThenFails(ErrGrantRaced)
}

func TestEvictingTheLastOwnerBlocksTheAccount(t *testing.T) {
	for _, others := range [][]domain.Event{
		{granted("bob", admin)},
		{granted("bob", owner), GranteeLeaving{Grantee: "bob", Attempt: 1}},
	} {
		a := given(t, append([]domain.Event{opened, granted("ada", owner)}, others...)...).State()
		events, err := a.Evict("ada")
		for _, event := range events {
			a = a.Evolve(event, domain.Stamp{})
		}
		if err != nil || a.Standing.Status != StatusBlocked || a.GrantOf("ada").Role != "" || a.GrantOf("bob").Role == "" {
			t.Errorf("got %+v, %v", a, err)
		}
	}
}

func TestADeletedOwnerGoesThoughTheOtherWasEvictedMeanwhile(t *testing.T) {
	given(t, opened, granted("ada", owner), granted("bob", owner), GranteeLeaving{Grantee: "bob", Attempt: 1},
		GranteeEvicted{Grantee: "ada"}, AccessRevoked{Grantee: "ada"}).
		When(func(a Account) ([]domain.Event, error) { return a.ResolveLeaving("bob", true, Leaving{}) }).
		Then(AccessRevoked{Grantee: "bob"})
}

func TestAnAccountGrantsAgainOnlyAfterTheEviction(t *testing.T) {
	club, other := Ref{ID: "club", Shared: true}, Ref{ID: "other", Shared: true}
	note := func(by Ref) rule { return func(a Account) ([]domain.Event, error) { return a.NoteGrant(by, "") } }
	evicting := given(t, GrantNoted{Account: club}, EvictionStarted{})
	evicting.When(note(club)).ThenFails(errEvicting)
	evicting.When(note(other)).Then(GrantNoted{Account: other})
	evicting.When(Account.FinishEviction).Then(EvictionFinished{})

	finished := given(t, GrantNoted{Account: club}, EvictionStarted{}, EvictionFinished{})
	finished.When(note(club)).Then()
	finished.When(Account.FinishEviction).Then()
}
