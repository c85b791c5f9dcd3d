package account

import "testing"

func TestUnblockRestoresTheEarlierStatus(t *testing.T) {
	became := func(status Status, flags ...string) StandingChanged {
		return StandingChanged{To: Standing{Type: TypeOrganization, Status: status, Flags: flags}}
	}
	blocked := became(StatusBlocked)

	given(t, opened, blocked).When(Account.Unblock).Then(became(StatusActive))
	given(t, opened, became(StatusExpired), blocked).When(Account.Unblock).Then(became(StatusExpired))
	given(t, opened, became(StatusInactive), blocked, became(StatusBlocked, "spam")).When(Account.Unblock).
		Then(became(StatusInactive, "spam"))
	given(t, opened, became(StatusExpired), blocked, became(StatusActive), blocked).When(Account.Unblock).
		Then(became(StatusActive))
	given(t, opened, became(StatusExpired)).When(Account.Unblock).ThenFails(errNotBlocked)
}
