package account

import (
	"fmt"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

var today = time.Date(2100, 1, 1, 0, 0, 0, 0, time.UTC)

func invited(id string, role domain.Role) Invited {
	return Invited{Invitation{ID: id, Role: role, ExpiresAt: today.Add(InvitationLifetime), By: "ada"}}
}

func invite(id string, now time.Time, replaced ...string) rule {
	return func(a Account) ([]domain.Event, error) {
		return a.Invite(invited(id, member).Invitation, replaced, now)
	}
}

func bobAccepts(now time.Time) rule {
	return func(a Account) ([]domain.Event, error) { return a.AcceptInvitation("i1", "bob", 0, now) }
}

func TestInvite(t *testing.T) {
	adas := given(t, opened, granted("ada", owner), invited("i1", admin))
	adas.When(invite("i2", today)).Then(invited("i2", member))
	adas.When(invite("i2", today, "i1", "gone")).Then(InvitationRevoked{ID: "i1"}, invited("i2", member))
	given(t, opened, granted("ada", admin)).When(invite("i1", today)).ThenFails(errNotOwner)
	given(t).When(asAdasOwn(invite("i1", today))).ThenFails(ErrNotShared)
}

func TestOnlyOpenInvitationsCountTowardsTheLimit(t *testing.T) {
	events := []domain.Event{opened, granted("ada", owner)}
	for i := range maxInvitations {
		events = append(events, invited(fmt.Sprint("i", i), member))
	}
	full := given(t, events...)
	if _, err := invite("new", today)(full.State()); domain.CodeOf(err) != domain.CodeConflict {
		t.Errorf("one too many got %v", err)
	}
	full.When(invite("new", today, "i7")).Then(InvitationRevoked{ID: "i7"}, invited("new", member))
	full.When(invite("new", today.Add(InvitationLifetime))).Then(invited("new", member))
}

func TestAcceptInvitation(t *testing.T) {
	open := []domain.Event{opened, granted("ada", owner), invited("i1", admin)}
	after := func(event domain.Event) []domain.Event { return with(open, event) }
	accepted := InvitationAccepted{ID: "i1", Grantee: "bob"}

	given(t, open...).When(bobAccepts(today)).Then(accepted, granted("bob", admin))
	given(t, after(granted("bob", member))...).When(bobAccepts(today)).Then(accepted, granted("bob", admin))
	given(t, after(granted("bob", owner))...).When(bobAccepts(today)).Then(accepted)

	given(t, open...).When(bobAccepts(today.Add(InvitationLifetime))).ThenFails(ErrBadInvitation)
	for _, end := range []domain.Event{accepted, InvitationRevoked{ID: "i1"}, Closed{}} {
		given(t, after(end)...).When(bobAccepts(today)).ThenFails(ErrBadInvitation)
	}
	given(t, after(GranteeLeaving{Grantee: "bob", Attempt: 1})...).When(bobAccepts(today)).ThenFails(ErrGrantRaced)
}

func TestInvitationsEndWithTheirSendersOwnership(t *testing.T) {
	two := given(t, opened, granted("ada", owner), granted("bob", owner), invited("i1", owner))
	two.When(revoke("ada")).Then(AccessRevoked{Grantee: "ada"}, InvitationRevoked{ID: "i1"})
	two.When(grant("ada", admin)).Then(granted("ada", admin), InvitationRevoked{ID: "i1"})
	two.When(revoke("bob")).Then(AccessRevoked{Grantee: "bob"})
}
