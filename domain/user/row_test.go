package user

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
)

func applyRow(r Row) rule {
	return func(u User) ([]domain.Event, error) { return u.ApplyRow("ada", r) }
}

func statusRow(status account.Status) Row { return Row{Status: domain.Set(status)} }

func statusChange(to, afterUnblock account.Status) account.StandingChanged {
	return account.StandingChanged{To: account.Standing{Status: to}.InEffect(), AfterUnblock: afterUnblock}
}

func TestARowSetsTheStatus(t *testing.T) {
	inactive := statusChange(account.StatusInactive, "")
	given(t, ada).When(applyRow(statusRow(account.StatusActive))).Then()
	given(t, ada).When(applyRow(statusRow(account.StatusInactive))).Then(inactive, SignInsVoided{Cause: CauseDeactivation})
	given(t, ada, inactive).When(applyRow(statusRow(account.StatusInactive))).Then()
	given(t, ada, inactive).When(applyRow(Row{})).Then()
	given(t, ada, inactive).When(applyRow(statusRow(account.StatusActive))).Then(statusChange(account.StatusActive, ""))
	given(t, ada, Deleted{}).When(applyRow(Row{})).ThenFails(ErrNotFound)
}

func TestARowNeverLiftsABlock(t *testing.T) {
	blocked, left := statusChange(account.StatusBlocked, ""), statusChange(account.StatusBlocked, account.StatusInactive)
	given(t, ada, blocked).When(applyRow(statusRow(account.StatusActive))).Then()
	given(t, ada, blocked).When(applyRow(statusRow(account.StatusInactive))).Then(left)
	given(t, ada, blocked, left).When(applyRow(statusRow(account.StatusInactive))).Then()
	given(t, ada, blocked, left).When(applyRow(statusRow(account.StatusActive))).
		Then(statusChange(account.StatusBlocked, account.StatusActive))
	given(t, ada, blocked, left).When(func(u User) ([]domain.Event, error) { return u.Account.Unblock() }).
		Then(statusChange(account.StatusInactive, ""))
}

func TestBeingListedAgainUndoesOnlyHavingBeenMissing(t *testing.T) {
	missing, listed := applyRow(Row{Missing: domain.Set(true)}), applyRow(Row{Missing: domain.Set(false)})
	active, inactive := statusChange(account.StatusActive, ""), statusChange(account.StatusInactive, "")
	blocked := statusChange(account.StatusBlocked, "")
	left, leftBlocked := inactive, statusChange(account.StatusBlocked, account.StatusInactive)
	left.Missing, leftBlocked.Missing = true, true

	given(t, ada).When(missing).Then(left, SignInsVoided{Cause: CauseDeactivation})
	given(t, ada, blocked).When(missing).Then(leftBlocked)
	given(t, ada, left).When(missing).Then()
	given(t, ada, inactive).When(missing).Then()
	given(t, ada, inactive, blocked).When(missing).Then()

	given(t, ada, left).When(listed).Then(active)
	given(t, ada, left, blocked, inactive).When(listed).Then(active)
	given(t, ada, blocked, leftBlocked).When(listed).Then(statusChange(account.StatusBlocked, account.StatusActive))
	given(t, ada, left).When(applyRow(Row{})).Then()
	given(t, ada, inactive).When(listed).Then()
	given(t, ada, inactive, blocked).When(listed).Then()
	given(t, ada, left, active, inactive).When(listed).Then()
	given(t, ada, left, statusChange(account.StatusExpired, "")).When(listed).Then()
}

func TestARowCreatesAUser(t *testing.T) {
	row := Row{Status: domain.Set(account.StatusInactive), Patch: Patch{
		ExternalID: domain.Set[ExternalID]("7"), Email: domain.Set(ada.Email),
		Profile:    ProfilePatch{PersonalInfo: domain.Set(PersonalInfoPatch{FirstName: domain.Set("Ada")})},
		Attributes: domain.Set(freeform.Object{"team": "red", "desk": nil}),
	}}
	events := []domain.Event{
		Created{
			ExternalID: "7", Email: ada.Email, Profile: NewProfile(PersonalInfo{FirstName: "Ada"}),
			Memberships: NewMemberships(), Attributes: freeform.Object{"team": "red"},
		},
		statusChange(account.StatusInactive, ""),
	}
	given(t).When(func(u User) ([]domain.Event, error) { return u.CreateFromRow("ada", row) }).Then(events...)
	given(t, events...).When(applyRow(row)).Then()
}

func TestARowAdoptsTheUserWithItsEmail(t *testing.T) {
	row := Row{Patch: Patch{ExternalID: domain.Set[ExternalID]("7"), Email: domain.Set(ada.Email)}}
	adopt := func(u User) ([]domain.Event, error) { return u.Adopt("ada", row) }
	given(t, ada).When(adopt).Then(ExternalIDChanged{To: "7"})
	given(t, ada, ExternalIDChanged{To: "7"}).When(adopt).Then()
	given(t, ada, ExternalIDChanged{To: "8"}).When(adopt).ThenFails(ErrEmailTaken)
	given(t, ada, EmailChanged{To: "other@example.com"}).When(adopt).ThenFails(ErrNotFound)

	squatter := Created{Email: ada.Email, SelfRegistered: true, PasswordHash: "theirs"}
	given(t, squatter, IdentityLinked{Identity: Identity{Key: "k"}}).When(adopt).Then(
		PasswordChanged{}, IdentityUnlinked{Key: "k"}, SignInsVoided{Cause: CauseEmailProof}, ExternalIDChanged{To: "7"})
}
