package throttle

import (
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

func TestSettingUpFactorsHasACounterOfItsOwn(t *testing.T) {
	signedIn := domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: "ada"}, Tenant: "acme", Session: "s"}
	enrolling := domain.Caller{Actor: signedIn.Actor, Tenant: "acme"}
	for _, c := range []struct {
		caller domain.Caller
		event  domain.Event
		want   string
	}{
		{signedIn, user.ProfileChanged{}, "user ada"},
		{signedIn, user.RecoveryCodesIssued{}, "factors of ada"},
		{signedIn, user.FactorAdded{}, "factors of ada"},
		{enrolling, user.TOTPEnrolmentStarted{}, "factors of ada"},
		{signedIn, user.FactorRemoved{}, ""},
		{domain.Admin, user.ProfileChanged{}, ""},
	} {
		got := writeCounter(command.Request{Tenant: "acme", Caller: c.caller}, []domain.Event{c.event})
		if got != c.want {
			t.Errorf("%T by %v goes on the counter %q, want %q", c.event, c.caller.Actor, got, c.want)
		}
	}
}
