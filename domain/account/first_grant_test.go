package account

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func TestAFirstGrantChangesNoRole(t *testing.T) {
	addBob := func(a Account) ([]domain.Event, error) { return a.GrantFirst(Ref{ID: "bob"}, member, 0) }
	ada := granted("ada", owner)

	given(t, opened, ada).When(addBob).Then(granted("bob", member))
	given(t, opened, ada, granted("bob", member)).When(addBob).Then()
	given(t, opened, ada, granted("bob", owner)).When(addBob).
		ThenFails(domain.Errorf(domain.CodeConflict, "they already have access as owner; change their role instead"))
}
