package device

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func TestRegistration(t *testing.T) {
	given := scenario.Given[Registration]
	claimed := Claimed{Keys: Keys{Device: "device-key", Token: "token-key"}}
	registered := Registered{UserID: "ada", Device: Device{ID: "phone", PushToken: "token"}, Keys: claimed.Keys}
	register := func(r Registration) ([]domain.Event, error) { return r.Register(registered) }

	given(t).When(register).Then(claimed, registered)
	given(t, claimed, registered).When(register).ThenFails(errRegistered)

	given(t, claimed, registered).When(Registration.DropToken).Then(TokenDropped{})
	given(t, claimed, registered, TokenDropped{}).When(Registration.DropToken).Then()
	given(t, claimed, domain.Redacted{Name: registered.EventName()}).When(Registration.DropToken).Then()
}

func TestTheFirstAuthorityStands(t *testing.T) {
	given, first := scenario.Given[Authority], AuthorityCreated{Certificate: "first"}

	given(t).When(func(a Authority) ([]domain.Event, error) { return a.Ensure(first) }).Then(first)
	given(t, first).When(func(a Authority) ([]domain.Event, error) {
		return a.Ensure(AuthorityCreated{Certificate: "second"})
	}).Then()
}

func TestParseMessage(t *testing.T) {
	longest := strings.Repeat("é", 1500)
	const twoLines = "Hello\nworld"
	scenario.Accepts(t, ParseMessage, map[string]string{" " + twoLines + " ": twoLines, longest: longest})
	scenario.Refuses(t, ParseMessage, "must be 1 to 3000 bytes of text", "", " \n", longest+"!")
}
