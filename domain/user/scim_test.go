package user

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

func reprovision(p Provisioning) rule {
	return func(u User) ([]domain.Event, error) { return u.Reprovision("ada", p) }
}

func TestOnlyANewPasswordFromAProviderEndsSessions(t *testing.T) {
	given(t, ada, PasswordChanged{Hash: "old"}).When(reprovision(Provisioning{})).Then()
	given(t, ada, PasswordChanged{Hash: "old"}).When(reprovision(Provisioning{PasswordHash: "old"})).Then()
	given(t, ada, PasswordChanged{Hash: "old"}).When(reprovision(Provisioning{PasswordHash: "new"})).
		Then(PasswordChanged{Hash: "new"}, SignInsVoided{Cause: CausePassword})
	given(t, ada, Deleted{}).When(reprovision(Provisioning{PasswordHash: "new"})).ThenFails(ErrNotFound)
}

func TestWhomAProviderMayTakeForItsNewUser(t *testing.T) {
	check := func(u User) ([]domain.Event, error) {
		return nil, u.CheckProvisionable(Row{Patch: Patch{
			Email: domain.Set(ada.Email), ExternalID: domain.Set[ExternalID]("E-1"), SCIMUserName: domain.Set[SCIMUserName]("ada"),
		}})
	}
	given(t, ada).When(check).Then()
	given(t, ada, EmailChanged{To: "other@example.com"}, ExternalIDChanged{To: "E-1"}).When(check).Then()
	given(t, ada, ExternalIDChanged{To: "E-2"}).When(check).ThenFails(ErrEmailTaken)
	given(t, ada, SCIMUserNameChanged{To: "ADA"}).When(check).ThenFails(ErrSCIMUserNameTaken)
	given(t, ada, SCIMUserNameChanged{To: "grace"}).When(check).ThenFails(ErrEmailTaken)
	given(t, ada, SCIMUserNameChanged{To: "grace"}, ExternalIDChanged{To: "E-1"}).When(check).ThenFails(ErrExternalIDTaken)
}

func TestAnErasedUserIsNotRehired(t *testing.T) {
	rehire := func(u User) ([]domain.Event, error) { return u.Rehire(time.Time{}) }
	given(t, ada, Deleted{}, Erased{}).When(rehire).ThenFails(ErrErased)
}
