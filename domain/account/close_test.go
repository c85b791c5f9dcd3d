package account

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func closeAs(by string) rule { return func(a Account) ([]domain.Event, error) { return a.Close(by) } }

func TestClose(t *testing.T) {
	adas := given(t, opened, granted("ada", owner), granted("bob", admin))
	adas.When(closeAs("ada")).Then(Closed{})
	adas.When(closeAs("")).Then(Closed{})
	adas.When(closeAs("bob")).ThenFails(errNotOwner)
	given(t).When(asAdasOwn(closeAs("ada"))).ThenFails(ErrNotShared)
}

func TestADeletionClosesOnlyWhatTheUserAloneOwns(t *testing.T) {
	closeAdas := func(a Account) ([]domain.Event, error) { return a.CloseIfOwnedOnlyBy("ada") }
	given(t, opened, granted("ada", owner), granted("bob", admin)).When(closeAdas).Then(Closed{})
	given(t, opened, granted("ada", admin)).When(closeAdas).Then()
	given(t, opened, granted("ada", owner), granted("bob", owner)).When(closeAdas).Then()
	given(t, opened, granted("ada", owner), granted("bob", owner), GranteeLeaving{Grantee: "bob", Attempt: 1}).
		When(closeAdas).Then()
}

// Its key is destroyed, so a step that came late and had something to append could never finish.
func TestAClosedAccountTakesNoEvent(t *testing.T) {
	for _, end := range []domain.Event{Closed{}, domain.Redacted{Name: opened.EventName()}} {
		closed := given(t, opened, granted("ada", owner), end)
		closed.When(grant("bob", member)).ThenFails(ErrNotFound)
		closed.When(closeAs("")).ThenFails(ErrNotFound)
		closed.When(invite("i1", today)).ThenFails(ErrNotFound)
		closed.When(evictAda).Then()
		closed.When(func(a Account) ([]domain.Event, error) { return a.MarkLeaving("ada", 1) }).Then()
		closed.When(func(a Account) ([]domain.Event, error) { return a.ResolveLeaving("ada", true, Leaving{}) }).Then()
		if events, err := closed.State().Open(TypeOrganization, "ada"); err == nil {
			t.Errorf("it was opened again: %v", events)
		}
	}
}
