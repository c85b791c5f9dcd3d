package user

import (
	"errors"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

var (
	totpAdded    = FactorAdded{ID: "app", Kind: FactorTOTP, TOTP: NewTOTP([]byte("secret"))}
	passkeyAdded = FactorAdded{ID: "key", Kind: FactorPasskey}
	codesIssued  = RecoveryCodesIssued{Hashes: []string{"one"}}
)

func addFactor(added FactorAdded) rule {
	return func(u User) ([]domain.Event, error) { return u.AddFactor(added, codesIssued.Hashes, "mine") }
}

func useRecoveryCode(u User) ([]domain.Event, error) { return u.UseRecoveryCode("one") }

func TestAddFactor(t *testing.T) {
	given(t, ada).When(addFactor(totpAdded)).Then(totpAdded, codesIssued, SignInsVoided{Cause: CauseFactor, Spared: "mine"})
	given(t, ada, totpAdded, codesIssued).When(addFactor(passkeyAdded)).Then(passkeyAdded)
	given(t, ada, passkeyAdded, codesIssued).When(addFactor(totpAdded)).Then(totpAdded, codesIssued)
	given(t, ada, totpAdded).When(addFactor(totpAdded)).ThenFails(errFactorExists)
	given(t, stranger).When(addFactor(totpAdded)).ThenFails(ErrUnverifiedEnrol)
}

func TestARecoveryCodeWorksOnceAndGoesWithTheLastFactor(t *testing.T) {
	used := RecoveryCodeUsed{Hash: "one"}
	given(t, ada, totpAdded, codesIssued).When(useRecoveryCode).Then(used)
	for _, since := range []domain.Event{used, FactorRemoved{ID: "app"}, FactorsReset{}} {
		given(t, ada, totpAdded, codesIssued, since).When(useRecoveryCode).ThenFails(ErrBadCode)
	}
}

func TestAnEnrolmentExpiresAndDoesNotOutliveItsSession(t *testing.T) {
	started, deadline := TOTPEnrolmentStarted{ID: "app", TOTP: totpAdded.TOTP}, scenario.Time(2).Add(EnrolmentLifetime)
	pending := given(t, ada, started).State()
	if _, err := pending.PendingTOTP("app", deadline); err != nil {
		t.Errorf("in time: %v", err)
	}
	if _, err := pending.PendingTOTP("app", deadline.Add(1)); !errors.Is(err, ErrNoEnrolment) {
		t.Errorf("too late: %v", err)
	}
	for _, since := range []domain.Event{takenOver, passkeyAdded} {
		if _, err := given(t, ada, started, since).State().PendingTOTP("app", deadline); !errors.Is(err, ErrNoEnrolment) {
			t.Errorf("after %s: %v", since.EventName(), err)
		}
	}
}

func TestOnlyAPlantedFactorGoesAtATakeover(t *testing.T) {
	given(t, stranger, totpAdded).When(reset(link)).Then(EmailVerified{}, newPassword, takenOver, FactorsReset{})
	given(t, stranger, totpAdded).When(join(owned, ada.Email)).
		Then(EmailVerified{}, PasswordChanged{}, joinedBy, FactorsReset{}, IdentityLinked{Identity: owned})
	given(t, stranger, confirmed, totpAdded).When(reset(link)).Then(newPassword, takenOver, FactorsReset{})
	given(t, stranger, EmailVerified{WithPassword: true}, totpAdded).When(reset(link)).
		Then(newPassword, SignInsVoided{Cause: CausePassword})
}

func TestOnlyTheMailboxAndThePasswordTogetherAllowAFactor(t *testing.T) {
	enrol := func(u User) ([]domain.Event, error) { return nil, u.CheckCanEnrol() }
	prove := func(u User) ([]domain.Event, error) { return u.VerifyEmailWithPassword(link) }
	proven := EmailVerified{WithPassword: true}
	given(t, stranger, confirmed).When(enrol).ThenFails(ErrPasswordUnconfirmed)
	given(t, stranger, PasswordChanged{}, confirmed).When(enrol).ThenFails(errUnprovenEnrol)
	given(t, stranger, confirmed).When(prove).Then(proven)
	given(t, stranger, confirmed, newPassword).When(prove).ThenFails(ErrBadLink)
	given(t, stranger, proven).When(prove).ThenFails(ErrBadLink)
	given(t, stranger, proven).When(enrol).Then()
	if from := given(t, stranger, proven).State().ProvenFrom; from != 0 {
		t.Errorf("the user's API keys from before revision %d are void", from)
	}
}

func TestAPartnersTakeoverLeavesNoPlantedPasskey(t *testing.T) {
	row := Row{}
	row.Email, row.ExternalID = domain.Set(ada.Email), domain.Set(ExternalID("hr-7"))
	for name, takeOver := range map[string]rule{
		"sync": func(u User) ([]domain.Event, error) { return u.Adopt("ada", row) },
		"SCIM": func(u User) ([]domain.Event, error) { return u.Reprovision("ada", Provisioning{Row: row}) },
	} {
		t.Run(name, func(t *testing.T) {
			linked := ExternalIDChanged{To: "hr-7"}
			given(t, stranger, passkeyAdded).When(takeOver).Then(PasswordChanged{}, takenOver, FactorsReset{}, linked)
			given(t, stranger, confirmed, passkeyAdded).When(takeOver).Then(PasswordChanged{}, takenOver, FactorsReset{}, linked)
			given(t, ada, passkeyAdded).When(takeOver).Then(linked)
		})
	}
}
